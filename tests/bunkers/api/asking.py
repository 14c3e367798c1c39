"""Calling the API over HTTP as one of the cast."""

from django.test import Client


class Api:
    def __init__(self, agency, tokens=()):
        self.agency = agency
        self.http = Client()
        self.tokens = dict(tokens)

    def headers(self, name):
        if name and name not in self.tokens:
            self.tokens[name] = self.agency.token(name)
        return {"Authorization": f"Bearer {self.tokens[name]}"} if name else {}

    def post(self, name, query, /, **variables):
        body = {"query": query, "variables": variables}
        return self.http.post("/graphql", body, "application/json", headers=self.headers(name))

    def ask(self, name, query, /, **variables):
        """The one field that was asked for. Any error fails the test."""
        reply = self.post(name, query, **variables).json()
        assert "errors" not in reply, reply["errors"]
        [found] = reply["data"].values()
        return found

    def nodes(self, name, field, selection):
        found = self.ask(name, f"{{ {field} {{ edges {{ node {{ {selection} }} }} }} }}")
        return [edge["node"] for edge in found["edges"]]

    def error(self, name, query, /, **variables):
        [error] = self.post(name, query, **variables).json()["errors"]
        return error

    def do(self, name, call, selection="id"):
        """The result of a mutation that must succeed."""
        result = f"result {{ {selection} }}" if selection else "result"
        payload = self.ask(name, f"mutation {{ {call} {{ {result} error {{ cause message details }} }} }}")
        assert payload["error"] is None, payload["error"]
        return payload["result"]

    def refusal(self, name, call):
        """The error of a mutation that must be refused."""
        error = self.ask(name, f"mutation {{ {call} {{ error {{ cause message field details }} }} }}")[
            "error"
        ]
        assert error, "It was accepted."
        return error
