"""The agency: market data, assessments, prices and what follows their publication."""
