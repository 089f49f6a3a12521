"""Write the shipped workbooks afresh: python -m pfmodel.templates [FOLDER]"""

from pathlib import Path

import click

from pfmodel.errors import PfmodelError
from pfmodel.templates.shipped import SHIPPED
from pfmodel.xlsx.files import write_atomic


@click.command()
@click.argument("folder", default=".", type=click.Path(file_okay=False, path_type=Path))
def main(folder: Path) -> None:
    """Write templates/ and the golden workbooks/ under FOLDER."""
    for name, build in SHIPPED.items():
        path = folder / name
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomic(path, build())
        except (PfmodelError, OSError) as error:
            raise click.UsageError(str(error)) from None
        click.echo(path)


if __name__ == "__main__":
    main()
