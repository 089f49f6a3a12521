"""Whether Excel calculates a workbook as it opens, which without the add-in loses our results."""

from lxml import etree

from pfmodel.xlsx.package import Package, namespace, serialise

# What Excel 2019 and later write. Excel calculates a file from an older engine on opening.
CALCULATION_ID = 191029
_FORCED = "fullCalcOnLoad"
_BEFORE = ("{*}sheets", "{*}functionGroups", "{*}externalReferences", "{*}definedNames")


def on_opening(package: Package, *, calculate: bool) -> dict[str, bytes]:
    """The workbook part, if it must change for Excel to `calculate`, or to trust what is stored."""
    root = package.xml(package.main)
    settings = root.find("{*}calcPr")
    if settings is None:
        settings = etree.Element(namespace(root) + "calcPr")
        list(root.iterchildren(*_BEFORE))[-1].addnext(settings)
    before = settings.items()
    if calculate:
        settings.set(_FORCED, "1")
    else:
        settings.attrib.pop(_FORCED, "")
        engine = settings.get("calcId", "")
        if not engine.isdecimal() or int(engine) < CALCULATION_ID:
            settings.set("calcId", str(CALCULATION_ID))
    return {} if settings.items() == before else {package.main: serialise(root)}
