"""Pure: canonical JSON, the Merkle tree, signed checkpoints and the form of an entry."""
