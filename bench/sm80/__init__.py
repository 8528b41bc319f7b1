"""Runs a kernel's machine code for sm_80 on the CPU, and estimates its speed on an A100. `cycles.py` is the command.

Imports point down this list.

    cases        the batches to run, on the product's own engine and backends
    profile      where in the source the instructions come from
    model        from counts to cycles
    device       one multiprocessor, in place of backends/cuda/device.py
    interpreter  builds and calls the C++ in native/, which executes and counts
    kernel       compiles a kernel, and reads its listing
    decoding     from an instruction's text to its operands
"""
