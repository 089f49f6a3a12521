"""`--iterate`: turns a workbook's iteration on, as the box in Excel's options does."""

from lxml import etree

from pfmodel.xlsx.package import Package, namespace, serialise

# The format fixes the order of the workbook's elements, and these come before `calcPr`.
_BEFORE = ("sheets", "functionGroups", "externalReferences", "definedNames")


def with_iteration(package: Package) -> Package:
    """The workbook's own limits stay. Without any, they are Excel's: 100 steps, and 0.001."""
    root = package.xml(package.main)
    options = root.find("{*}calcPr")
    if options is None:
        earlier = list(root.iterchildren(*(f"{{*}}{tag}" for tag in _BEFORE)))
        if not earlier:
            raise package.refuse("has no worksheets.")
        options = etree.SubElement(root, namespace(root) + "calcPr")
        earlier[-1].addnext(options)
    options.set("iterate", "1")
    return Package(package.pack({package.main: serialise(root)}, compress=False), package.label)
