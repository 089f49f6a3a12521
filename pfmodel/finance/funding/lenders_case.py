"""The cases on which a lender sizes the debt."""

from statistics import NormalDist

from pfmodel.finance.inputs.cases import LENDER
from pfmodel.finance.inputs.project import Project
from pfmodel.finance.plant.operations import Operations
from pfmodel.values.arrays import anywhere

# How many standard deviations of output each case lies under P50.
EXCEEDANCE = {"p90": NormalDist().inv_cdf(0.90), "p99": NormalDist().inv_cdf(0.99)}


def lenders_case(plan: Operations, level: str = "p50") -> Operations:
    """The plan with the `lender.` inputs, merchant income cut, and output at P50, P90 or P99."""
    project: Project = plan.project.in_case(LENDER)
    haircut = project.merchant_haircut if anywhere(project.merchant_haircut) else None
    if level == "p50" and project is plan.project and haircut is None:
        return plan
    output = 1.0 if level == "p50" else 1 - EXCEEDANCE[level] * project.output_uncertainty
    return Operations(project, output, haircut, like=plan)
