"""The example's off-axis projections."""

# arguments: {setup} {output}

import runpy

runpy.run_path("examples/off_axis.py", run_name="__main__")
