"""Trains a tiny PyTorch policy by REINFORCE, with the evaluator as its reward. It needs `pip install torch`."""

import torch

import lrpspd_gpu as lrp

SAMPLES = 512
STEPS = 200

instance = lrp.generate(customers=20, depots=3)
evaluator = lrp.Evaluator(instance)
device = "cuda" if evaluator.backend == "cuda" and torch.cuda.is_available() else "cpu"

# The policy gives each customer a liking for each depot, and a mean priority in its depot's tour.
torch.manual_seed(0)
likings = torch.zeros(instance.num_customers, instance.num_depots, device=device, requires_grad=True)
means = torch.zeros(instance.num_customers, device=device, requires_grad=True)
optimiser = torch.optim.Adam([likings, means], lr=0.2)

for step in range(STEPS + 1):
    depot_choice = torch.distributions.Categorical(logits=likings)
    priority_choice = torch.distributions.Normal(means, 1)
    depots = depot_choice.sample((SAMPLES,))
    priorities = priority_choice.sample((SAMPLES,))
    tours = instance.num_depots + priorities.argsort(dim=1)

    # The tensor and the scores stay on their device. Split cuts each depot's tour into routes.
    scores = evaluator.evaluate(torch.cat([depots, tours], dim=1), "assignment")
    costs = torch.from_dlpack(scores.penalised()).to(device, torch.float32)

    log_chances = (depot_choice.log_prob(depots) + priority_choice.log_prob(priorities)).sum(dim=1)
    loss = ((costs - costs.mean()) * log_chances).mean()
    optimiser.zero_grad()
    loss.backward()
    optimiser.step()
    if step % 50 == 0:
        print(f"step {step}: mean cost {costs.mean():,.0f}")
