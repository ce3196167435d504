"""What everything uses. Nothing here knows of a model."""

VERSION = "0.1.0"
