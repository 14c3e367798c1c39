"""The parts of the forward curve method: its quotes, its proxy, its shape, and the check on its model."""
