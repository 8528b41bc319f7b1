"""What the kernel of `gails` takes."""

# The paper's neighbourhoods N1 to N4, and two more for further rules.
SWAP_BETWEEN, INSERT_BETWEEN, SWAP_WITHIN, INSERT_WITHIN, TRADE_TAILS, TRADE_ROUTES = range(6)

# The columns of a cursor. The last three start at zero. IDLE counts the looks since the last move, and SETTLED the
# neighbourhoods that were finished since then. The row is a local optimum once they all are.
NEIGHBOURHOOD, CUSTOMER, IDLE, SETTLED = range(4)
