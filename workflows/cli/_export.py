"""The command export."""

from typing import Annotated

import typer

from workflows.cli._compute import StoreArgument


def export(
    store: StoreArgument,
    sel: Annotated[
        list[str] | None, typer.Option(metavar="NAME=VALUE", help="Choose a parameter's value; may be repeated.")
    ] = None,
    output: Annotated[
        str | None, typer.Option("--output", "-o", metavar="FILE", help="Where to write. Default: standard output.")
    ] = None,
    format: Annotated[
        str | None,
        typer.Option(metavar="csv|columns|netcdf", help="Default: by the suffix .csv, .txt or .nc; else csv."),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
) -> bool:
    """Write levels or eigenphases as text, or every variable as NetCDF."""
    from sweeps._store import Store
    from workflows._export import write
    from workflows._summary import tell_reservations

    opened = Store.open(store)
    state = opened.status()
    write(opened, state, output, sel or [], format, force)
    tell_reservations(opened, state)
    return state.complete
