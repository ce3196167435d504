"""An executed notebook as one HTML page: its prose and outputs, with no code and no script."""

from html import escape
from typing import Any

_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
body {{ max-width: 50rem; margin: 2rem auto; padding: 0 1rem; font: 1rem/1.5 system-ui, sans-serif; color: #1a1a1a; background: white }}
h2 {{ margin-top: 2.5rem; border-bottom: 1px solid #ddd }}
p {{ overflow-wrap: anywhere }}
img {{ max-width: 100%; height: auto }}
.output {{ overflow-x: auto; margin: 1rem 0 }}
table {{ border-collapse: collapse; font-size: 0.9rem }}
th, td {{ padding: 0.2rem 0.7rem; text-align: right }}
tbody th {{ text-align: left; font-weight: normal }}
thead {{ border-bottom: 1px solid #999 }}
tbody tr:nth-child(even) {{ background: #f4f4f4 }}
</style>
</head>
<body>
{body}
</body>
</html>
"""


def _output(output: Any, alt: str) -> str:
    data = output.get("data", {})
    if "image/png" in data:
        return f'<img alt="{escape(alt)}" src="data:image/png;base64,{data["image/png"].strip()}">'
    text = data.get("text/plain", output.get("text", ""))
    return data.get("text/html") or f"<pre>{escape(text)}</pre>"


def page(notebook: Any, title: str) -> str:
    from markdown_it import MarkdownIt

    markdown, parts = MarkdownIt("commonmark", {"html": False}), []
    for cell in notebook.cells:
        if cell.cell_type == "markdown" and "notebook-only" not in cell.metadata.get("tags", []):
            parts.append(markdown.render(cell.source))
        for output in cell.get("outputs", []):
            html = _output(output, cell.metadata.get("alt", ""))
            parts.append(f'<div class="output">{html}</div>')
    return _PAGE.format(title=escape(title), body="\n".join(parts))
