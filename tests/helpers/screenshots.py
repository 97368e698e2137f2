"""This script takes pictures of a study's page, for a look at a change. It loads the page once for all of them."""

from pathlib import Path

import typer

import routerisk
from tests.helpers.browsing import PHONE, Visit, chromium, serving


def main(study: Path, folder: Path, states: list[str], phone: bool = False, whole_panel: bool = False) -> None:
    """Save 1.png, 2.png and so on in a folder: one for each state, which is what follows the # of an address."""
    size = PHONE if phone else {"width": 1200, "height": 760}
    with chromium() as browser, serving(routerisk.open_study(study)) as address:
        visit = Visit(browser, address, sharpness=1, **size)
        for number, state in enumerate(states, 1):
            visit.go(state)
            visit.screenshot(folder / f"{number}.png", whole_panel)
        for fault in visit.faults:
            print(f"The page had a fault: {fault}")


if __name__ == "__main__":
    typer.run(main)
