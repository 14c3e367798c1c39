"""The root of the GraphQL schema."""

import strawberry
from strawberry.schema.config import StrawberryConfig

from bunkers.api import (
    assessments,
    catalogue,
    checkpoints,
    companies,
    complaints,
    consultations,
    corrections,
    curves,
    drafts,
    escalations,
    exclusions,
    interests,
    log,
    market,
    notices,
    packs,
    people,
    prices,
    reports,
    reviews,
    screening,
    surveillance,
    uploads,
    values,
)
from bunkers.api.kit.roots import root_types
from bunkers.api.kit.scalars import SCALARS

_SUBJECTS = (
    prices,
    curves,
    catalogue,
    reports,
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
    escalations,
    surveillance,
    corrections,
    consultations,
    reviews,
    complaints,
    interests,
    people,
    log,
    packs,
)

schema = strawberry.Schema(
    *root_types(subject.roots for subject in _SUBJECTS), config=StrawberryConfig(scalar_map=SCALARS)
)
