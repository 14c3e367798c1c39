import json
import sys
from importlib import import_module

import django
from django.db import connections

django.setup()
module, function = sys.argv[1].split(".")
probe = getattr(import_module(f"benchmarks.probes.{module}"), function)
print(json.dumps(probe(**json.loads(sys.argv[2]))))
connections.close_all()
