"""Pure: (methodology, inputs, decisions) -> result and explanation."""
