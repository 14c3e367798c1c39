"""The root of the GraphQL schema."""

import strawberry
from strawberry.schema.config import StrawberryConfig

from bunkers.api import (
    assessments,
    catalogue,
    checkpoints,
    companies,
    corrections,
    drafts,
    exclusions,
    interests,
    log,
    market,
    notices,
    people,
    prices,
    screening,
    uploads,
    values,
)
from bunkers.api.kit.roots import root_types
from bunkers.api.kit.scalars import SCALARS

_SUBJECTS = (
    prices,
    catalogue,
    notices,
    checkpoints,
    market,
    values,
    companies,
    uploads,
    assessments,
    drafts,
    screening,
    exclusions,
    corrections,
    interests,
    people,
    log,
)

schema = strawberry.Schema(
    *root_types(subject.roots for subject in _SUBJECTS), config=StrawberryConfig(scalar_map=SCALARS)
)
