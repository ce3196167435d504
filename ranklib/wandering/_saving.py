"""What a saved fit holds. These names are part of the file format."""

from dataclasses import asdict
from typing import Any

from ranklib.mcmc._chains import Plan
from ranklib.wandering._covariates import Covariates
from ranklib.wandering._prior import Prior
from ranklib.wandering._result import WanderingFit


def state_of(fit: WanderingFit) -> dict[str, Any]:
    return {
        "plan": asdict(fit._plan),
        "sampler": fit.sampler,
        "thin": fit.thin,
        "data": fit.data,
        "prior": fit._prior._asdict(),
        "covariates": fit._terms.formula.text,
    }


def restore(state: dict[str, Any], posterior: Any) -> WanderingFit:
    plan, prior = Plan(**state["plan"]), Prior(**state["prior"])
    # Format 1 has no covariates, and its prior, which lacks ``symmetric``, is the paper's.
    data, terms = state["data"], Covariates(state.get("covariates"), state["data"])
    return WanderingFit(posterior, plan, data, state["sampler"], state["thin"], prior, terms)
