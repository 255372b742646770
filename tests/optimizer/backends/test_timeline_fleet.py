from denox.optimizer.backends.timeline_fleet import as_one_fleet
from denox.v1.fleet_pb2 import Fleet


def test_plants_of_several_fleets_bring_their_own_tables_and_get_names_that_differ():
    def alone(curve):
        tables = [{"curve": curve}, {"curve": "unused"}]
        return Fleet(plants=[{"plant": "North", "curve": curve}], curves=tables)

    sources = [alone("a"), alone("b"), alone("a")]
    merged = as_one_fleet(sources, [source.plants[0] for source in sources])
    assert [plant.plant for plant in merged.plants] == [f"North (copy {at})" for at in range(3)]
    assert [table.curve for table in merged.curves] == ["a", "b"]
