//! A sketch as railML 3.1.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::element::{Element, element, list, reference};
use super::{End, Item, Route, Sketch, Tag, Track, What, side_word};
use crate::design::{Direction, Length, Lie, Side};

/// An end of a net element.
type Port = (String, Direction);

/// The containers of each part of the file, in the schema's order.
const INFRASTRUCTURE: [&str; 13] = [
    "balises",
    "borders",
    "bufferStops",
    "crossings",
    "derailersIS",
    "levelCrossingsIS",
    "overCrossings",
    "signalsIS",
    "speeds",
    "switchesIS",
    "tracks",
    "trainDetectionElements",
    "underCrossings",
];
const INTERLOCKING: [&str; 8] = [
    "tvdSections",
    "switchesIL",
    "derailersIL",
    "signalsIL",
    "routes",
    "conflictingRoutes",
    "routeRelations",
    "overlaps",
];

struct Writer<'a> {
    lists: BTreeMap<&'static str, Vec<Element>>,
    /// The track end that is on each switch's branch, crossing's leg and other track's end.
    partners: FxHashMap<(&'a str, Option<Direction>), Port>,
    branches: FxHashMap<&'a str, Side>,
    signals: FxHashSet<&'a str>,
    ends: FxHashSet<&'a str>,
}

/// A track with the switches and crossings at which it is cut into net elements.
struct Cut<'a> {
    track: &'a Track<'a>,
    cuts: Vec<&'a Item<'a>>,
}

pub(super) fn write(sketch: &Sketch) -> Element {
    let tracks: Vec<Cut> = sketch.tracks.iter().map(Cut::new).collect();
    let signals =
        sketch.items().filter(|item| matches!(item.what, What::Signal { .. })).map(|item| item.tag.id).collect();
    let mut writer = Writer {
        lists: BTreeMap::new(),
        partners: FxHashMap::default(),
        branches: sketch.branches(),
        signals,
        ends: FxHashSet::default(),
    };
    for (track, end) in tracks.iter().flat_map(|track| Direction::BOTH.map(|end| (track, end))) {
        match &track.track.ends[end as usize] {
            End::Joined(name, side) => writer.partners.extend([((*name, *side), track.port(end))]),
            End::Open(id) | End::Buffer(id) => writer.ends.extend([id.as_str()]),
            End::Loose => {}
        }
    }
    tracks.iter().for_each(|track| writer.track(track));
    for (tag, limits) in &sketch.sections {
        let limit = |id: &&str| {
            reference(
                if writer.ends.contains(id) { "hasDemarcatingBufferstop" } else { "hasDemarcatingTraindetector" },
                id,
            )
        };
        let section = designated("tvdSection", tag).holding(limits.iter().map(limit));
        writer.add("tvdSections", section);
    }
    sketch.routes.iter().for_each(|route| writer.route(route));

    let mut take = |names: &[&'static str]| -> Vec<Element> {
        names.iter().filter_map(|&name| list(name, writer.lists.remove(name).unwrap_or_default())).collect()
    };
    let infrastructure = element("infrastructure")
        .with("id", "infrastructure")
        .holding(list("topology", take(&["netElements", "netRelations"])))
        .holding(list("geometry", take(&["gradientCurves"])))
        .holding(list("functionalInfrastructure", take(&INFRASTRUCTURE)));
    let assets = list("assetsForIL", take(&INTERLOCKING)).map(|assets| assets.with("id", "assets"));
    element("railML")
        .with("xmlns", "https://www.railml.org/schemas/3.1")
        .with("version", "3.1")
        .holding([infrastructure])
        .holding(list("interlocking", assets))
}

fn named(name: &'static str, tag: &Tag) -> Element {
    element(name).tagged(tag).name_in_child(|name| element("name").with("name", name).with("language", "en"))
}

fn designated(name: &'static str, tag: &Tag) -> Element {
    element(name).tagged(tag).name_in_child(|name| element("designator").with("register", "_plan").with("entry", name))
}

fn view(name: &'static str, id: &str) -> Element {
    element(name).with("id", format!("{id}.il")).holding([reference("refersTo", id)])
}

impl<'a> Cut<'a> {
    fn new(track: &'a Track<'a>) -> Self {
        let mut cuts: Vec<&Item> = track
            .items
            .iter()
            .filter(|item| matches!(item.what, What::Switch { .. } | What::Crossing { .. }))
            .collect();
        cuts.sort_by_key(|cut| (cut.pos, is_facing(cut), cut.tag.id));
        Self { track, cuts }
    }

    fn element(&self, number: usize) -> String {
        format!("{}.{}", self.track.tag.id, number + 1)
    }

    fn bounds(&self, number: usize) -> (Length, Length) {
        let begin = number.checked_sub(1).map_or(Length::ZERO, |cut| self.cuts[cut].pos);
        (begin, self.cuts.get(number).map_or(self.track.length, |cut| cut.pos))
    }

    fn last(&self, end: Direction) -> usize {
        if end == Direction::Up { self.cuts.len() } else { 0 }
    }

    fn port(&self, end: Direction) -> Port {
        (self.element(self.last(end)), end)
    }

    fn spot(&self, id: &str, number: usize, pos: Length, direction: &str) -> Element {
        let (begin, end) = self.bounds(number);
        let spot = element("spotLocation").with("id", format!("{id}.at")).with("netElementRef", self.element(number));
        let spot = spot.with("applicationDirection", direction);
        if self.track.unmeasured {
            return spot.with("intrinsicCoord", (pos - begin).metres() / (end - begin).metres().max(0.001));
        }
        spot.with("pos", (pos - begin).metres())
    }

    fn linear(&self, id: &str, from: Length, to: Length) -> Element {
        let parts = (0..=self.cuts.len())
            .map(|number| (number, self.bounds(number)))
            .filter(|&(_, (begin, end))| begin <= to && from <= end);
        element("linearLocation").with("id", format!("{id}.along")).with("applicationDirection", "both").holding(
            parts.map(|(number, (begin, end))| {
                let part = element("associatedNetElement")
                    .with("netElementRef", self.element(number))
                    .with("keepsOrientation", true);
                part.maybe("posBegin", (from > begin).then(|| (from - begin).metres()))
                    .maybe("posEnd", (to < end).then(|| (to - begin).metres()))
            }),
        )
    }
}

fn is_facing(item: &Item) -> bool {
    matches!(item.what, What::Switch { facing: true, .. })
}

impl<'a> Writer<'a> {
    fn add(&mut self, container: &'static str, element: Element) {
        self.lists.entry(container).or_default().push(element);
    }

    fn relate(&mut self, id: String, a: &Port, b: &Port, navigable: bool) -> String {
        let relation =
            element("netRelation").with("id", &id).with("positionOnA", a.1 as u8).with("positionOnB", b.1 as u8);
        let relation = relation.with("navigability", if navigable { "Both" } else { "None" });
        self.add("netRelations", relation.holding([reference("elementA", &a.0), reference("elementB", &b.0)]));
        id
    }

    fn track(&mut self, cut: &Cut<'a>) {
        let track = cut.track;
        for number in 0..=cut.cuts.len() {
            let (begin, end) = cut.bounds(number);
            self.add(
                "netElements",
                element("netElement")
                    .with("id", cut.element(number))
                    .maybe("length", (!track.unmeasured).then(|| (end - begin).metres())),
            );
        }
        self.add(
            "tracks",
            named("track", &track.tag).with("type", "mainTrack").holding([cut.linear(
                track.tag.id,
                Length::ZERO,
                track.length,
            )]),
        );
        for (end, pos) in [(Direction::Down, Length::ZERO), (Direction::Up, track.length)] {
            let at = |name, id: &str| element(name).with("id", id).holding([cut.spot(id, cut.last(end), pos, "both")]);
            match &track.ends[end as usize] {
                End::Open(id) => self.add("borders", at("border", id).with("type", "area").with("isOpenEnd", true)),
                End::Buffer(id) => self.add("bufferStops", at("bufferStop", id)),
                _ => {}
            }
            if let Some(other) =
                self.partners.get(&(track.tag.id, Some(end))).cloned().filter(|other| cut.port(end) < *other)
            {
                self.relate(format!("{}.{}.joint", track.tag.id, super::end_word(end)), &cut.port(end), &other, true);
            }
        }
        for (number, item) in cut.cuts.iter().enumerate() {
            self.junction(cut, number, item);
        }
        track.items.iter().for_each(|item| self.item(cut, item));
    }

    fn junction(&mut self, cut: &Cut, number: usize, item: &Item<'a>) {
        let id = item.tag.id;
        let (before, after) = ((cut.element(number), Direction::Up), (cut.element(number + 1), Direction::Down));
        let spot = cut.spot(id, number, item.pos, "both");
        let branch = |name, relation| element(name).with("netRelationRef", relation);
        if let What::Switch { facing, branch: side, by_hand } = item.what {
            let (tip, straight) = if facing { (before, after) } else { (after, before) };
            let leg = self.partners[&(id, None)].clone();
            let mut ways = [
                self.relate(format!("{id}.reverse"), &tip, &leg, true),
                self.relate(format!("{id}.normal"), &tip, &straight, true),
            ];
            self.relate(format!("{id}.legs"), &straight, &leg, false);
            ways.rotate_left(usize::from(side == Side::Right));
            let switch = named("switchIS", &item.tag)
                .with("type", "ordinarySwitch")
                .with("continueCourse", side_word(side.other()));
            self.add(
                "switchesIS",
                switch
                    .holding([spot])
                    .holding(["leftBranch", "rightBranch"].into_iter().zip(ways).map(|(name, way)| branch(name, way))),
            );
            return self.add("switchesIL", view("switchIL", id).with("isKeyLocked", by_hand));
        }
        let slip = item.what == What::Crossing { slip: true };
        let [entering, leaving] = Direction::BOTH.map(|side| self.partners[&(id, Some(side))].clone());
        let ways = [
            (&before, &after, true),
            (&entering, &leaving, true),
            (&before, &leaving, slip),
            (&entering, &after, slip),
        ];
        let ways: Vec<String> = (1..)
            .zip(ways)
            .map(|(n, (a, b, navigable))| self.relate(format!("{id}.way{n}"), a, b, navigable))
            .collect();
        if !slip {
            return self.add("crossings", named("crossing", &item.tag).holding([spot]));
        }
        let branches = ["straightBranch", "straightBranch", "turningBranch", "turningBranch"]
            .into_iter()
            .zip(ways)
            .map(|(name, way)| branch(name, way));
        self.add(
            "switchesIS",
            named("switchIS", &item.tag).with("type", "doubleSwitchCrossing").holding([spot]).holding(branches),
        );
    }

    fn item(&mut self, cut: &Cut, item: &Item) {
        let Item { tag, pos, what } = item;
        let number = cut.cuts.partition_point(|other| (other.pos, is_facing(other)) <= (*pos, false));
        let at = |name, direction| named(name, tag).holding([cut.spot(tag.id, number, *pos, direction)]);
        let along = |name, to| named(name, tag).holding([cut.linear(tag.id, *pos, to)]);
        let alike =
            cut.track.items.iter().filter(|other| std::mem::discriminant(&other.what) == std::mem::discriminant(what));
        let next_change = || alike.map(|other| other.pos).filter(|other| other > pos).min().unwrap_or(cut.track.length);
        match *what {
            What::Signal { direction, kind, function, is_virtual } => {
                let kinds = if kind == "combined" { vec!["main", "distant"] } else { vec![kind] };
                let signal = at("signalIS", if direction == Direction::Up { "normal" } else { "reverse" });
                self.add("signalsIS", signal.holding([element("isTrainMovementSignal")]));
                for (n, kind) in kinds.into_iter().enumerate() {
                    let function = match function.filter(|_| kind == "main") {
                        Some("home") => "entry",
                        Some("blocking") => "block",
                        other => other.unwrap_or(kind),
                    };
                    let id = format!("{}.il{}", tag.id, "2".repeat(n));
                    let view =
                        element("signalIL").with("id", id).with("function", function).with("isVirtual", is_virtual);
                    self.add("signalsIL", view.holding([reference("refersTo", tag.id)]));
                }
            }
            What::Detector => {
                self.add("trainDetectionElements", at("trainDetectionElement", "both").with("type", "axleCounter"))
            }
            What::Clearance => {
                self.add("trainDetectionElements", at("trainDetectionElement", "both").with("type", "clearancePoint"))
            }
            What::Derailer => {
                self.add("derailersIS", at("derailerIS", "both"));
                self.add("derailersIL", view("derailerIL", tag.id));
            }
            What::Balise => self.add("balises", at("balise", "both")),
            What::LevelCrossing => self.add("levelCrossingsIS", at("levelCrossingIS", "both")),
            What::Speed(speed) => self.add("speeds", along("speedSection", next_change()).with("maxSpeed", speed)),
            What::Gradient(rise) => {
                self.add("gradientCurves", along("gradientCurve", next_change()).with("gradient", rise))
            }
            What::Tunnel(length) => {
                self.add("overCrossings", along("overCrossing", *pos + length).with("constructionType", "tunnel"))
            }
            What::Bridge(length) => {
                self.add("underCrossings", along("underCrossing", *pos + length).with("constructionType", "bridge"))
            }
            What::Switch { .. } | What::Crossing { .. } => {}
        }
    }

    fn position(&self, name: &'static str, &(switch, lie): &(&str, Lie)) -> Element {
        let branch = self.branches.get(switch).copied().unwrap_or(Side::Left);
        let side = if lie == Lie::Reverse { branch } else { branch.other() };
        element(name).with("inPosition", side_word(side)).holding([reference("refersToSwitch", format!("{switch}.il"))])
    }

    fn route(&mut self, route: &Route) {
        let id = route.tag.id;
        let end = |name, object: &str| {
            let target = if self.signals.contains(object) { format!("{object}.il") } else { object.to_owned() };
            element(name).holding([reference("refersTo", target)])
        };
        let derailers = route.derailers.iter().map(|&(derailer, lie)| {
            let position = element("relatedDerailerAndPosition")
                .with("inPosition", if lie == Lie::Normal { "passablePosition" } else { "derailingPosition" });
            element("requiredDerailerPosition")
                .holding([position.holding([reference("refersToDerailer", format!("{derailer}.il"))])])
        });
        let signals = route.at_stop.iter().map(|signal| {
            element("requiredSignalAspect").holding([
                element("relatedSignalAndAspect").holding([reference("refersToSignal", format!("{signal}.il"))])
            ])
        });
        let relation =
            list("routeRelation", derailers.chain(signals)).map(|relation| relation.with("id", format!("{id}.needs")));
        let row = designated("route", &route.tag)
            .holding(route.switches.iter().map(|lie| self.position("facingSwitchInPosition", lie)))
            .holding(route.sections.iter().map(|section| reference("hasTvdSection", section)))
            .holding([end("routeEntry", route.entry), end("routeExit", route.exit)])
            .holding(relation.is_some().then(|| reference("additionalRelation", format!("{id}.needs"))));
        self.add("routes", row);
        self.lists.entry("routeRelations").or_default().extend(relation);
        if !route.excludes.is_empty() {
            let others = route.excludes.iter().map(|other| reference("conflictsWithRoute", other));
            self.add(
                "conflictingRoutes",
                element("conflictingRoute")
                    .with("id", format!("{id}.conflicts"))
                    .holding([reference("refersToRoute", id)])
                    .holding(others),
            );
        }
        if let Some((limit, lies)) = &route.overlap {
            let lies = lies.iter().map(|lie| {
                element("requiresSwitchInPosition").holding([self.position("relatedSwitchAndPosition", lie)])
            });
            let overlap = element("overlap")
                .with("id", format!("{id}.overlap"))
                .holding([reference("activeForApproachRoute", id)])
                .holding(lies);
            self.add("overlaps", overlap.holding([reference("isLimitedBy", limit)]));
        }
    }
}
