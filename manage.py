#!/usr/bin/env python
"""`python manage.py COMMAND` is `ullage COMMAND`."""

from config.cli import main

if __name__ == "__main__":
    main()
