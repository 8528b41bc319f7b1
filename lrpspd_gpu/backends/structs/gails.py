"""What the kernel of `gails` takes."""

# The paper's neighbourhoods N1 to N4, and one more for further rules.
SWAP_BETWEEN, INSERT_BETWEEN, SWAP_WITHIN, INSERT_WITHIN, TRADE_TAILS = range(5)

# The columns of a cursor, which starts as zeros. IDLE counts the looks since the last move, and SETTLED the
# neighbourhoods that were finished since then. The row is a local optimum once they all are.
NEIGHBOURHOOD, CUSTOMER, IDLE, SETTLED = range(4)
