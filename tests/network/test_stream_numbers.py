from dataclasses import replace

from wnstudio.network.design import Design, Pipe, StreamPipe
from wnstudio.network.stream_numbers import stream_numbers

IN_ORDER = (
    Pipe("FW", "Washer", 30),
    Pipe("FW", "Press", 10),
    Pipe("Washer", "RO", 35),
    Pipe("RO", "WW", 20),
    Pipe("RO.reject", "Tanker", 10),
    Pipe("RO", "Washer", 5),
)


def test_numbers_follow_the_water_through_a_loop_and_a_reject_whatever_the_order_of_the_list():
    expected = {(pipe.source, pipe.target): number for number, pipe in enumerate(IN_ORDER, 1)}
    assert stream_numbers(Design(IN_ORDER[::-1])) == stream_numbers(Design(IN_ORDER)) == expected


def test_heat_streams_go_on_from_the_water_and_each_from_its_start():
    branches = (("H", "E1.hot", 0.7), ("H", "H", 0.3), ("E1.hot", "C1", 0.7), ("C1", "H", 0.7))
    design = Design(IN_ORDER, stream_pipes=tuple(StreamPipe("H", *each) for each in branches[::-1]))
    assert list(stream_numbers(design))[6:] == [("H", "E1.hot"), ("E1.hot", "C1"), ("C1", "H"), ("H", "H")]


def test_pipes_that_carry_nothing_yet_are_numbered_too():
    design = Design(tuple(replace(pipe, flow_t_h=0) for pipe in IN_ORDER))
    assert sorted(stream_numbers(design).values()) == [1, 2, 3, 4, 5, 6]
