"""The root of the GraphQL schema."""

import strawberry
from strawberry.schema.config import StrawberryConfig

from bunkers.api import (
    catalogue,
    checkpoints,
    prices,
)
from bunkers.api.kit.roots import root_types
from bunkers.api.kit.scalars import SCALARS

_SUBJECTS = (
    prices,
    catalogue,
    checkpoints,
)

schema = strawberry.Schema(
    *root_types(subject.roots for subject in _SUBJECTS), config=StrawberryConfig(scalar_map=SCALARS)
)
