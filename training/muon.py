"""The optimiser of the networks' inner layers."""

import torch


class Muon(torch.optim.Optimizer):
    """Momentum made orthogonal (Jordan et al., 2024). PyTorch's own takes only matrices, in bfloat16."""

    def __init__(self, parameters: list[torch.nn.Parameter]) -> None:
        super().__init__(parameters, {"lr": 0.0})

    @torch.no_grad()
    def step(self) -> None:
        [group] = self.param_groups
        for weight in group["params"]:
            momentum = self.state[weight].setdefault("momentum", torch.zeros_like(weight))
            momentum.lerp_(weight.grad, 0.05)
            update = weight.grad.lerp(momentum, 0.95).flatten(0, -2)
            wide = update.T if len(update) > update.shape[1] else update
            wide = wide / (wide.norm() + 1e-7)
            for _ in range(5):
                gram = wide @ wide.T
                wide = 3.4445 * wide + (2.0315 * gram @ gram - 4.775 * gram) @ wide
            update = wide.T if len(update) > update.shape[1] else wide
            weight.mul_(1 - 0.03 * group["lr"]).sub_(update.reshape(weight.shape), alpha=group["lr"])
