"""Every write. A service takes its actor and the time, and stores rows, history and log entries together."""
