"""The command report."""

from typing import Annotated

import typer

from workflows._errors import UnfinishedError
from workflows.cli._compute import StoreArgument


def report(
    store: StoreArgument,
    sel: Annotated[
        list[str] | None, typer.Option(metavar="NAME=VALUE", help="Choose a parameter's value; may be repeated.")
    ] = None,
    output: Annotated[str | None, typer.Option("--output", "-o", metavar="FILE", help="Default: NAME.html.")] = None,
) -> bool:
    """Write one HTML page: what was run, how complete and accurate it is, and its pictures."""
    import workflows
    from sweeps import StoreError
    from sweeps._store import Store
    from workflows._summary import tell_reservations

    opened = Store.open(store)
    state = opened.status()
    try:
        print(workflows.report(opened.path, output, sel=sel or []))
    except StoreError as damage:  # the store has opened, so this is no fault of the input
        raise UnfinishedError(str(damage)) from damage
    tell_reservations(opened, state)
    return True
