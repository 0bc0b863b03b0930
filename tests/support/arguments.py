"""Arguments for any catalog entry, drawn from its domains: plain, extreme and exactly special."""

from fractions import Fraction

POTENTIALS = (
    "kepler:mu=1",
    "harmonic:k=2",
    "yukawa:k=1,rho=5",
    "isochrone:mu=1,b=0.5",
    "plummer:mu=1,b=0.5",
    "power_law:k=1,n=-1",
    "power_law:k=1,n=0.5",
)
SHAPES = ("1/(1+0.5*cos(theta))", "exp(theta/3)", "2+sin(theta)")


def draw_arguments(entry, random):
    """Each argument is in its own range; conditions that join several may not hold."""
    tame = any(domain.shape in ("potential", "function") for domain in entry._domains.values())
    dice = _Dice(random, "plain" if tame else random.choice(["plain", "whole", "wild", "wild"]))
    return [dice.argument(domain) for domain in entry._domains.values()]


class _Dice:
    def __init__(self, random, style):
        self.random, self.style = random, style
        self.dimensions = random.choice([2, 3])

    def argument(self, domain):
        match domain.shape:
            case "number":
                return self.number(domain)
            case "count":
                return domain.low + self.random.choice([0, 0, 0, 1, 1, 2, 5])
            case "flag":
                return self.random.random() < 0.5
            case "angle":
                return self.angle()
            case "vector":
                return [self.signed() for _ in range(self.dimensions)]
            case "elements":
                return [self.size(), abs(1 + self.signed()), *(self.angle() for _ in range(4))]
            case "potential":
                return self.random.choice(POTENTIALS)
            case "function":
                return self.random.choice(SHAPES)
        raise NotImplementedError(domain.shape)

    def size(self):
        random = self.random
        if self.style == "whole":
            return Fraction(random.randint(1, 12), random.choice([1, 1, 2, 4, 5]))
        if self.style == "plain" or random.random() < 0.5:
            return Fraction(10 ** random.uniform(-0.7, 0.7))
        exponent = random.randint(-1, 1) * random.randint(0, random.choice([3, 20, 20, 300]))
        size = Fraction(random.uniform(1, 10)) * Fraction(10) ** exponent
        return 1 + random.choice([-1, 1]) * size if size < 1 and random.random() < 0.4 else size

    def signed(self):
        zero = self.random.random() < (0.25 if self.style == "whole" else 0.04)
        return 0 if zero else self.random.choice([-1, 1]) * self.size()

    def angle(self):
        if self.random.random() < 0.2:
            return f"{15 * self.random.randint(-48, 48)}deg"
        return self.signed()

    def number(self, domain):
        x, low, high = self.signed(), domain.low, domain.high
        if low is not None and high is not None:
            x = low + (high - low) * (abs(x) if abs(x) <= 1 else 1 - 1 / abs(x))
        elif low is not None:
            x = low + abs(x)
        elif high is not None:
            x = high - abs(x)
        return self.number(domain) if x in domain.excluded else x
