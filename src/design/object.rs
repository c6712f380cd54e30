//! The things in a design.

use std::sync::Arc;

use super::Length;
use crate::source::Span;

/// An object's identity. Real files repeat and omit ids, so those cannot serve.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ObjectId(pub u32);

#[derive(Clone, Debug)]
pub struct Object {
    pub kind: Kind,
    /// The id in the file, or a stand-in built from what is near.
    pub id: String,
    /// The name in the file, or else the id.
    pub name: String,
    pub span: Span,
    /// The element's name. `None` for an object that the file only implies.
    pub element: Option<Arc<str>>,
    /// The nearest enclosing object that has an id.
    pub parent: Option<ObjectId>,
    pub track: Option<ObjectId>,
    /// Along its track in railML 2, and along its net element in railML 3.
    pub pos: Option<Length>,
    /// Those of a child with no id are named `child.attribute`.
    pub attributes: Vec<(Arc<str>, Box<str>)>,
}

impl Object {
    pub fn new(kind: Kind, id: String, name: String, span: Span) -> Self {
        Self { kind, id, name, span, element: None, parent: None, track: None, pos: None, attributes: Vec::new() }
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| **key == *name).map(|(_, value)| &**value)
    }
}

/// An enum with the word that rules and reports use for each variant.
macro_rules! words {
    ($(#[$doc:meta])* $name:ident { $($(#[$variant_doc:meta])* $variant:ident $word:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum $name { $($(#[$variant_doc])* $variant,)* }

        impl $name {
            pub const WORDS: &[&str] = &[$($word,)*];

            pub fn word(self) -> &'static str {
                Self::WORDS[self as usize]
            }
        }
    };
}
pub(super) use words;

words! {
    Kind {
        Track "track",
        Signal "signal",
        /// One pair of blades. A slip has two.
        Switch "switch",
        /// A diamond, or a slip as a whole.
        Crossing "crossing",
        TrainDetector "trainDetector",
        /// Marks a fouling point, and detects nothing.
        ClearancePoint "clearancePoint",
        BufferStop "bufferStop",
        /// The line goes on beyond the design.
        OpenEnd "openEnd",
        /// The track stops, and the design does not say how.
        TrackEnd "trackEnd",
        Border "border",
        Derailer "derailer",
        LevelCrossing "levelCrossing",
        Balise "balise",
        Speed "speed",
        Gradient "gradient",
        Tunnel "tunnel",
        Bridge "bridge",
        Route "route",
        Section "section",
        Overlap "overlap",
        NetElement "netElement",
        NetRelation "netRelation",
        Connection "connection",
        /// A direction of travel at one point of the track. Only the topology makes these.
        Heading "heading",
        /// Any other element.
        Element "element",
    }
}

impl Kind {
    /// As a sentence would have it: `trainDetector` is "train detector".
    pub fn noun(self) -> String {
        Self::spaced(self.word())
    }

    /// The same, from the word.
    pub fn spaced(word: &str) -> String {
        let spaced = |c: char| c.is_uppercase().then_some(' ').into_iter().chain(c.to_lowercase());
        word.chars().flat_map(spaced).collect()
    }

    /// Whether no train runs past an object of this kind.
    pub fn ends_track(self) -> bool {
        matches!(self, Self::BufferStop | Self::OpenEnd | Self::TrackEnd)
    }
}

#[derive(Clone, Debug)]
pub struct Signal {
    pub object: ObjectId,
    /// `None` where the file does not say.
    pub kind: Option<SignalType>,
    pub function: Option<SignalFunction>,
    pub is_virtual: bool,
}

words! {
    SignalType {
        Main "main",
        Distant "distant",
        Combined "combined",
        Shunting "shunting",
        Repeater "repeater",
        Other "other",
    }
}

words! {
    SignalFunction {
        Home "home",
        Exit "exit",
        Blocking "blocking",
        Intermediate "intermediate",
        Other "other",
    }
}
