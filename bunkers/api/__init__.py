"""The GraphQL door. `kit` holds the machinery; each other module is one subject, or the HTTP around it."""
