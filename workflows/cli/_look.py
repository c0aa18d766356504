"""The commands that only read: status, show and example."""

import json
from typing import Annotated

import typer

from workflows.cli._compute import StoreArgument


def status(
    store: StoreArgument,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, with the tracebacks of failed shards.")] = False,
) -> bool:
    """Tell how far a sweep is, also while it runs."""
    from sweeps._store import Store
    from workflows._summary import status_text, tell_reservations

    opened = Store.open(store)
    state = opened.status()
    print(json.dumps(state.to_dict(), indent=2) if as_json else status_text(opened, state))
    tell_reservations(opened, state)
    return state.complete


def show(
    store: StoreArgument,
    sel: Annotated[
        list[str] | None, typer.Option(metavar="NAME=VALUE", help="Choose a parameter's value; may be repeated.")
    ] = None,
    rows: Annotated[int, typer.Option(min=0, metavar="N", help="Rows of the table to print; 0 for all.")] = 20,
) -> bool:
    """List the parameter points of a store, or the levels of one."""
    import sweeps
    from sweeps._store import Store
    from workflows._listing import COLUMNS, listing, select
    from workflows._summary import headline, tell_reservations

    opened = Store.open(store)
    state = opened.status()
    opened.check(COLUMNS[opened.sweep.kind])
    dataset = select(sweeps.open_dataset(opened.path), list(opened.sweep.axes), sel or [])
    print(headline(opened, state))
    print(listing(dataset, opened.sweep, rows or None))
    tell_reservations(opened, state)
    return state.complete


def example(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="The example to print.")] = None,
    every: Annotated[bool, typer.Option("--all", help="Also list the sweeps behind the paper's figures.")] = False,
) -> bool:
    """List the example sweeps, or print one to start a file from."""
    from sweeps import examples

    if name is not None:
        print(examples.text(name), end="")
        return True
    names = [each for each in examples.names() if every or not each.startswith("paper-")]
    width = max(map(len, names))
    for each in names:
        title = examples.text(each).partition("\n")[0]
        print(f"{each:{width}}  {title.removeprefix('#').strip()}")
    return True
