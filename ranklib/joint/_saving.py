"""What a saved fit holds. These names are part of the file format."""

from dataclasses import asdict
from typing import Any

import pandas as pd

from ranklib.joint._chain import UPDATES, Sampler
from ranklib.joint._data import Schema
from ranklib.joint._design import Design
from ranklib.joint._result import JointFit
from ranklib.joint._state import Priors
from ranklib.mcmc._chains import Plan


def state_of(fit: JointFit) -> dict[str, Any]:
    design, columns = fit._design, fit._design.schema.columns
    responses = {role: columns[role] for role in ("rank", "successes", "trials")}
    return {
        "plan": asdict(fit._plan),
        "table": design.cells.rename(columns=responses),
        "columns": columns,
        "effects": list(design.levels),
        "notes": design.table_notes,
        "priors": fit._priors._asdict(),
        "sampler": fit._sampler._asdict() | {"update": UPDATES[fit._sampler.update]},
        "acceptance": fit.acceptance.to_dict(),
    }


def restore(state: dict[str, Any], posterior: Any) -> JointFit:
    design = Design(state["table"], Schema(state["table"], state["effects"], state["columns"]))
    design.table_notes = state["notes"]
    sampler = Sampler(**state["sampler"] | {"update": UPDATES.index(state["sampler"]["update"])})
    acceptance = pd.Series(state["acceptance"], name="acceptance")
    plan, priors = Plan(**state["plan"]), Priors(**state["priors"])
    return JointFit(posterior, plan, acceptance, design, priors, sampler)
