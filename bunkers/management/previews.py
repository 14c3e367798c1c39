"""A correction's preview, as the commands print it."""

from bunkers.engine.corrections import Move, moves_from
from bunkers.models import Correction


def preview(correction: Correction) -> str:
    moves = moves_from(correction.preview)
    moved = [move for move in moves if move.moves]
    heading = (
        f"Correction {correction.id}. Prices that move: {len(moved)}. Reaffirmed unchanged: "
        f"{len(moves) - len(moved)}."
    )
    return "\n".join([heading, *map(_line, moved)])


def _line(move: Move) -> str:
    changed = (name for name in move.new if move.old[name] != move.new[name])
    changes = ", ".join(
        f"{name} {move.old[name] or 'none'} -> {move.new[name] or 'none'}" for name in changed
    )
    return f"  {' '.join(filter(None, (str(move.date), move.series, move.period)))}: {changes}"
