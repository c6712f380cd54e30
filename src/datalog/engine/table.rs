//! Rows with hash indexes that are built on first use, and a set that collects rows without repeats.

use std::cell::OnceCell;
use std::ops::Range;

use hashbrown::HashTable;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::datalog::value::Word;
use crate::datalog::{Rows, Symbol};

/// A set of columns, one bit each.
pub type Columns = u64;

const NO_ROW: u32 = u32::MAX;

pub fn columns(mut set: Columns) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let column = (set != 0).then_some(set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(column)
    })
}

pub fn hash(seed: u64, words: impl Iterator<Item = Word>) -> u64 {
    words.fold(seed, |hash, word| {
        let product = u128::from(hash ^ word.0 ^ 0x243F_6A88_85A3_08D3) * 0x9E37_79B9_7F4A_7C15;
        product as u64 ^ (product >> 64) as u64
    })
}

/// The columns of a row that hold known values.
pub fn known(row: &[Word], among: Columns) -> Columns {
    columns(among).filter(|&column| !row[column].is_unknown()).map(|column| 1 << column).sum()
}

/// A row that was in doubt and then became certain is in the table twice.
pub struct Table {
    pub rows: Rows,
    /// How many rows there were after each round of a recursion.
    rounds: Vec<u32>,
    indexes: Indexes,
    distinct: Vec<OnceCell<usize>>,
}

/// A list that can grow while its members are in use.
type Indexes = OnceCell<Box<Index>>;

/// Each row is filed under those of the columns in which it is known, since an unknown value may match anything.
pub struct Index {
    columns: Columns,
    /// The sets of known columns that occur. Without unknown values there is only one.
    pub patterns: Vec<Columns>,
    newest: FxHashMap<u64, u32>,
    older: Vec<u32>,
    next: Indexes,
}

impl Index {
    fn catch_up(&mut self, rows: &Rows) {
        for number in self.older.len()..rows.count {
            let row = rows.row(number);
            let pattern = known(row, self.columns);
            if !self.patterns.contains(&pattern) {
                self.patterns.push(pattern);
            }
            let key = hash(pattern, columns(pattern).map(|column| row[column]));
            self.older.push(self.newest.insert(key, number as u32).unwrap_or(NO_ROW));
        }
    }

    /// The rows that may have these values in the pattern's columns, the newest first.
    #[inline(always)]
    pub fn rows(&self, pattern: Columns, values: impl Iterator<Item = Word>) -> Chain<'_> {
        Chain { older: &self.older, row: self.newest.get(&hash(pattern, values)).copied().unwrap_or(NO_ROW) }
    }
}

pub struct Chain<'a> {
    older: &'a [u32],
    row: u32,
}

impl Iterator for Chain<'_> {
    type Item = usize;

    fn next(&mut self) -> Option<usize> {
        let row = self.row as usize;
        self.row = *self.older.get(row)?;
        Some(row)
    }
}

impl Table {
    pub fn new(rows: Rows) -> Self {
        Self { distinct: vec![OnceCell::new(); rows.width], rows, rounds: Vec::new(), indexes: Indexes::new() }
    }

    #[inline]
    pub fn index(&self, columns: Columns) -> &Index {
        let mut place = &self.indexes;
        loop {
            let index = place.get_or_init(|| {
                let mut index = Index {
                    columns,
                    patterns: vec![],
                    newest: FxHashMap::default(),
                    older: vec![],
                    next: Indexes::new(),
                };
                index.catch_up(&self.rows);
                Box::new(index)
            });
            if index.columns == columns {
                return index;
            }
            place = &index.next;
        }
    }

    /// An index that is kept has to follow every new row.
    pub fn drop_indexes(&mut self) {
        self.indexes.take();
    }

    /// About how many rows match given values in these columns.
    pub fn matches(&self, given: Columns) -> f64 {
        let distinct = |column: usize| {
            *self.distinct[column].get_or_init(|| {
                (0..self.rows.count).map(|row| self.rows.row(row)[column]).collect::<FxHashSet<Word>>().len()
            }) as f64
        };
        let count = self.rows.count as f64;
        count / columns(given).map(distinct).product::<f64>().min(count).max(1.0)
    }

    /// The rows that one round of a recursion added. The first is round 1.
    pub fn round(&self, round: usize) -> Range<usize> {
        let after = |round: usize| if round == 0 { 0 } else { self.rounds[round - 1] as usize };
        after(round.saturating_sub(1))..after(round)
    }

    pub fn rounds(&self) -> usize {
        self.rounds.len()
    }

    pub fn round_of(&self, row: usize) -> usize {
        self.rounds.partition_point(|&count| count as usize <= row) + 1
    }

    /// The number of this very row, taking the certain one if it is there twice.
    pub fn find(&self, row: &[Word]) -> Option<usize> {
        let pattern = known(row, (0..row.len()).map(|column| 1 << column).sum());
        let mut candidates = self.index(pattern).rows(pattern, columns(pattern).map(|column| row[column]));
        candidates.find(|&candidate| self.rows.row(candidate) == row)
    }

    /// For a table that has no index yet.
    pub fn end_round(&mut self) {
        self.rounds.push(self.rows.count as u32);
    }

    /// Ends a round by taking what is new in the set, and tells whether there was anything.
    pub fn take_from(&mut self, set: &mut RowSet) -> bool {
        let before = self.rows.count;
        if set.rows.doubts.is_empty() {
            self.rows.words.extend_from_slice(&set.rows.words[set.taken * set.rows.width..]);
            self.rows.count += set.rows.count - set.taken;
        } else {
            for row in set.settled.drain(..).chain(set.taken..set.rows.count) {
                self.rows.add(set.rows.row(row).iter().copied(), set.rows.doubt(row));
            }
        }
        set.taken = set.rows.count;
        self.end_round();
        self.distinct.fill(OnceCell::new());
        let mut place = &mut self.indexes;
        while let Some(index) = place.get_mut() {
            index.catch_up(&self.rows);
            place = &mut index.next;
        }
        self.rows.count > before
    }
}

/// Distinct rows. A row is certain if it was ever inserted as certain, and otherwise keeps its first reason.
pub struct RowSet {
    pub rows: Rows,
    /// Half of each row's hash, so that growing need not read the rows, and its number.
    members: HashTable<(u32, u32)>,
    /// How many rows a table has taken, and those of them that have since become certain.
    taken: usize,
    settled: Vec<usize>,
}

impl RowSet {
    pub fn new(width: usize) -> Self {
        Self { rows: Rows::new(width), members: HashTable::new(), taken: 0, settled: Vec::new() }
    }

    /// Empties the set, and keeps its room.
    pub fn clear(&mut self) {
        self.members.clear();
        self.rows.words.clear();
        self.rows.doubts.clear();
        (self.rows.count, self.taken) = (0, 0);
    }

    /// Gives the row's number.
    #[inline(always)]
    pub fn insert(&mut self, row: &[Word], doubt: Option<Symbol>) -> usize {
        let spread = |short: u32| u64::from(short) << 32 | u64::from(short);
        let short = hash(0, row.iter().copied()) as u32;
        let is_same = |&(other, number): &(u32, u32)| {
            other == short && self.rows.words[number as usize * row.len()..][..row.len()] == *row
        };
        match self.members.find(spread(short), is_same) {
            None => {
                self.members.insert_unique(spread(short), (short, self.rows.count as u32), |&(short, _)| spread(short));
                self.rows.add(row.iter().copied(), doubt);
                self.rows.count - 1
            }
            Some(&(_, number)) => {
                let number = number as usize;
                if doubt.is_none()
                    && self.rows.doubts.get_mut(number).and_then(Option::take).is_some()
                    && number < self.taken
                {
                    self.settled.push(number);
                }
                number
            }
        }
    }
}
