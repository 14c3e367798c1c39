"""Fictional companies. Buyers never sell, so no deal is traded back by chance."""

from functools import cache
from random import Random
from typing import NamedTuple

CONTRIBUTOR = "Marlinspike Bunkers"
"""It sells everywhere, and has a user of its own."""
SELLERS = (
    "Saltgrass Marine Fuels", "Tern Point Petroleum", "Greywater Oil Trading", "Halyard Quay Energy",
    "Copperkeel Bunkering", "Lanternfish Fuels", "Ninefathom Supply", "Ambergate Refining",
    "Oxbow Sound Oil", "Windlass Row Trading", "Pelorus Bay Petroleum",
)  # fmt: skip
BUYERS = (
    "Albatross Reach Shipping", "Blue Gannet Lines", "Corvane Tankers", "Driftmere Bulk Carriers",
    "Eastering Container Line", "Fulmar Strait Navigation", "Gimbal Star Chartering", "Hawsepipe Maritime",
    "Isinglass Freight", "Jackstay Ocean Transport",
)  # fmt: skip
BROKERS = ("Quillon Brokers", "Tidewright & Vane")


class Panel(NamedTuple):
    """The regulars of a part of the world. The two counts share no factor, so every pair meets in turn."""

    buyers: list[str]
    sellers: list[str]

    def parties(self, turn: int) -> tuple[str, str]:
        return self.buyers[turn % len(self.buyers)], self.sellers[turn % len(self.sellers)]


@cache
def panel(timezone: str) -> Panel:
    chance = Random(timezone)
    return Panel(chance.sample(BUYERS, 5), [CONTRIBUTOR, *chance.sample(SELLERS, 5)])
