//! Joins segments end to end into chains of plain track, from one switch, crossing or track end to the next.

use crate::design::{Design, Direction, Junction, Placement, Port, SegmentId};

/// What a segment of unknown length is taken to measure, in metres.
const UNKNOWN_LENGTH: f64 = 150.0;

/// A point of interest on a chain: an object, or the end of a segment.
#[derive(Clone, Copy)]
pub struct Stop {
    pub segment: SegmentId,
    pub offset: i64,
    pub placement: Option<Placement>,
    /// Rises along the segment, also where offsets are equal.
    pub sequence: f64,
    /// Metres from some point of the chain.
    pub metres: f64,
    /// The way along the segment that the list of stops runs.
    pub heading: Direction,
}

pub struct Chain {
    pub ends: [Port; 2],
    pub stops: Vec<Stop>,
}

pub fn metres(stops: &[Stop]) -> f64 {
    stops.first().zip(stops.last()).map_or(0.0, |(first, last)| (last.metres - first.metres).abs())
}

pub fn reverse(stops: &mut [Stop]) {
    stops.reverse();
    stops.iter_mut().for_each(|stop| stop.heading = stop.heading.opposite());
}

pub fn chains(design: &Design) -> Vec<Chain> {
    let mut junctions = vec![[None; 2]; design.segments.len()];
    for (n, junction) in design.junctions.iter().enumerate() {
        junction.ports.iter().for_each(|port| junctions[port.segment.0 as usize][port.end as usize] = Some(n));
    }

    let beyond = |port: Port| match &design.junctions[junctions[port.segment.0 as usize][port.end as usize]?] {
        Junction { ports, objects, .. } if ports.len() == 2 && objects.is_empty() => {
            ports.iter().copied().find(|&other| other != port)
        }
        _ => None,
    };
    let mut stops = stops(design);
    let segments = (0..design.segments.len() as u32).map(SegmentId);
    let ports = segments.flat_map(|segment| Direction::BOTH.map(|end| Port { segment, end }));
    // What the first pass leaves are rings of plain track.
    let starts = ports.clone().filter(|&port| beyond(port).is_none()).chain(ports);
    let mut chains = Vec::new();
    for start in starts {
        let mut chain = Chain { ends: [start; 2], stops: Vec::new() };
        let mut next = Some(start);
        while let Some(entry) = next.filter(|port| !stops[port.segment.0 as usize].is_empty()) {
            let mut more = std::mem::take(&mut stops[entry.segment.0 as usize]);
            if entry.end == Direction::Up {
                reverse(&mut more);
            }
            let (origin, so_far) = (more[0].metres, metres(&chain.stops));
            chain.stops.extend(more.iter().map(|&stop| Stop { metres: so_far + (stop.metres - origin).abs(), ..stop }));
            let exit = Port { end: entry.end.opposite(), ..entry };
            chain.ends[1] = exit;
            next = beyond(exit);
        }
        if !chain.stops.is_empty() {
            chains.push(chain);
        }
    }
    chains
}

/// The stops of each segment, going up.
fn stops(design: &Design) -> Vec<Vec<Stop>> {
    let mut placed = vec![Vec::new(); design.segments.len()];
    design.placements.iter().for_each(|&placement| placed[placement.segment.0 as usize].push(placement));
    let each = placed.into_iter().zip(&design.segments).zip(0..).map(|((mut placed, segment), n)| {
        // Of the objects at one point, a buffer stop is the outermost.
        placed.sort_by_key(|placement| {
            let outwards = if placement.offset * 2 < segment.extent { -1 } else { 1 };
            (placement.offset, if design[placement.object].kind.ends_track() { outwards } else { 0 })
        });
        let length = segment.length.map_or(UNKNOWN_LENGTH, |length| length.metres().max(0.0));
        let objects = placed.into_iter().map(|placement| (placement.offset, Some(placement)));
        let all = [(0, None)].into_iter().chain(objects).chain([(segment.extent, None)]);
        let stop = |(sequence, (offset, placement)): (usize, (i64, _))| Stop {
            segment: SegmentId(n),
            offset,
            placement,
            sequence: sequence as f64,
            metres: length * (offset as f64 / segment.extent.max(1) as f64).clamp(0.0, 1.0),
            heading: Direction::Up,
        };
        all.enumerate().map(stop).collect()
    });
    each.collect()
}
