"""The public signatures as plain data. Run with a release installed, it prints that release's."""

import importlib
import inspect
import json

MODULES = ["deap_dvrp", "deap_dvrp.operators", "deap_dvrp.measures", "deap_dvrp.plots"]


def parameters(function):
    """Each is its name, after * or ** if it takes any, with = if it has a default. A lone * comes
    before those that are given only by name."""
    found = inspect.signature(function)
    bare = (
        p.replace(annotation=p.empty, default=p.empty if p.default is p.empty else 0)
        for p in found.parameters.values()
    )
    return str(inspect.Signature(bare))[1:-1].replace("=0", "=")


def signatures():
    found = {}
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            own = getattr(module, name)
            members = vars(own) if inspect.isclass(own) else {}
            public = {f"{name}.{key}": getattr(own, key) for key in members if key[0] != "_"}
            for key, each in ({name: own} | public).items():
                plain = inspect.isclass(each) and issubclass(each, Exception | str)
                if callable(each) and not plain and not inspect.isbuiltin(each):
                    found[f"{module.__name__}.{key}"] = parameters(each)
    return found


if __name__ == "__main__":
    print(json.dumps(signatures(), indent=0, sort_keys=True))
