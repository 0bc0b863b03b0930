from tiny_kepler import eccentric_anomaly

import orbit_properties as op


@op.parametrize(op.KeplerSolver(eccentric_anomaly))
def test_eccentric_anomaly(check):
    check()
