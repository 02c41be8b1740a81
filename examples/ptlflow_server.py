"""Any of ptlflow's networks as a persistent method of the track flow.

fieldbench method add raft --track flow --persistent \
    --command 'python ptlflow_server.py raft things'

The arguments are a model, such as flownet2, liteflownet or raft, and a checkpoint's
name or file. Without a checkpoint, the weights are untrained.
"""

import contextlib
import json
import sys
import time

import cv2
import numpy as np
import ptlflow
import torch
from ptlflow.utils.io_adapter import IOAdapter

# Models that need more than two frames. They get the first frame repeated, as ptlflow's
# VideoFlow does by itself, and their last flow is the pair's.
FRAME_COUNTS = {"memfof": 3, "videoflow_bof": 3, "videoflow_mof": 3, "streamflow": 4}


def estimate(
    model: torch.nn.Module, count: int, first: str, second: str, output: str
) -> float:
    """Write the flow, and return the seconds that the network took."""
    flags = cv2.IMREAD_COLOR | cv2.IMREAD_IGNORE_ORIENTATION
    frames = [cv2.imread(path, flags) for path in (first, second)]
    adapter = IOAdapter(model, frames[0].shape[:2], cuda=torch.cuda.is_available())
    inputs = adapter.prepare_inputs(frames[:1] * (count - 1) + frames[1:])
    # A model with a memory must not carry it from one pair to an unrelated one.
    inputs["meta"] = {"is_seq_start": True, "is_seq_end": True}
    start = time.perf_counter()
    with torch.no_grad():
        # Copying the flow back waits for the GPU.
        flow = adapter.unscale(model(inputs))["flows"][0, -1].cpu()
    seconds = time.perf_counter() - start
    np.save(output, flow.permute(1, 2, 0).numpy())
    return seconds


def main(name: str, checkpoint: str | None = None) -> None:
    model = ptlflow.get_model(name, ckpt_path=checkpoint).eval()
    model.to("cuda" if torch.cuda.is_available() else "cpu")
    count = FRAME_COUNTS.get(name, 2)
    print(json.dumps({"ready": True}), flush=True)
    for line in sys.stdin:
        try:
            # Some models print warnings.
            with contextlib.redirect_stdout(sys.stderr):
                answer = json.dumps(
                    {"seconds": estimate(model, count, **json.loads(line))}
                )
        except (AssertionError, IndexError, RuntimeError, ValueError) as error:
            answer = json.dumps({"error": str(error)})
        print(answer, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
