"""The commands and their flags, as a user's script depends on them."""

from django.core.management import get_commands, load_command_class


def commands():
    """For each of Ullage's commands, each flag or argument, and whether it is required."""
    found = {}
    for name, app in sorted(get_commands().items()):
        if app in ("audit", "bunkers"):
            command = load_command_class(app, name)
            actions = command.create_parser("ullage", name)._actions
            found[name] = {
                flag: action.required
                for action in actions
                if command.suppressed_base_arguments.isdisjoint(action.option_strings)
                for flag in action.option_strings or [action.dest]
            }
    return found
