//! The results as Markdown and as JSON.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::inputs::Set;
use super::{REFERENCE, Record};
use crate::bench::Times;
use crate::metrics::Score;
use crate::report::{Table, figure, mean};

const METHODS: [&str; 3] = [REFERENCE, "synpeb", "auto"];

/// From the paper's results table: f, k, RMSE, over, under, missed, spurious, and the time.
const PUBLISHED: [(&str, [f64; 7], &str); 4] = [
    ("PEAC", [29.1, 60.4, 28.6, 0.7, 1.0, 26.7, 7.4], "33 ms"),
    ("MSAC", [7.3, 35.6, 34.3, 0.3, 1.0, 36.3, 10.9], "1.1 s"),
    ("PPE", [73.6, 77.9, 14.5, 1.5, 1.1, 7.1, 16.5], "1.6 h"),
    ("Polylidar3D", [48.6, 82.0, 9.2, 0.1, 0.3, 22.7, 5.1], "35 ms"),
];

/// The records that one table row is the mean of.
struct Row<'a> {
    group: &'a str,
    records: Vec<&'a Record<'a>>,
}

impl Row<'_> {
    fn score(&self) -> Score {
        Score::mean(&self.records.iter().map(|record| record.score).collect::<Vec<_>>())
    }

    fn times(&self) -> Times {
        Times::combine(self.records.iter().map(|record| &record.times), mean)
    }

    fn size(&self) -> String {
        let shape @ (rows, cols) = self.records[0].shape;
        let same = self.records.iter().all(|record| record.shape == shape);
        match (same, self.records[0].stride) {
            (true, _) => format!("{rows}x{cols}"),
            (false, 1) => "full".to_owned(),
            (false, _) => "half".to_owned(),
        }
    }
}

/// A row for each group, if there are several, and then one for all; none if there are no records.
fn rows<'a>(records: &'a [Record<'a>], method: &str, stride: usize, stairs: bool) -> Vec<Row<'a>> {
    let wanted = |record: &&Record| (record.method, record.stride, record.input.is_stairs) == (method, stride, stairs);
    let all: Vec<_> = records.iter().filter(wanted).collect();
    let mut groups: BTreeSet<_> = all.iter().map(|record| record.input.group.as_str()).collect();
    if groups.len() == 1 {
        groups.clear();
    }
    let of_group = |group| Row { group, records: all.iter().copied().filter(|r| r.input.group == group).collect() };
    let mut rows: Vec<_> = groups.into_iter().map(of_group).collect();
    rows.extend((!all.is_empty()).then_some(Row { group: "all", records: all }));
    rows
}

pub fn print(set: &Set, records: &[Record]) {
    let mut results = accuracy(records, false);
    for (method, scores, time) in PUBLISHED.into_iter().filter(|_| set.is_test_split) {
        let names = [&format!("{method}, as published"), "all", "-", "-"].map(str::to_owned);
        results.row(names.into_iter().chain(scores.map(|score| format!("{score:.1}"))).chain([time.to_owned()]));
    }
    println!("Accuracy on {}; means over scans:\n\n{results}", set.title);
    let stairs = accuracy(records, true);
    if !stairs.is_empty() {
        println!("Accuracy on stairs from 0.3 to 0.6 m ({}):\n\n{stairs}", set.title);
    }
    println!("Mean milliseconds on {}:\n\n{}", set.title, timing(records));
}

fn accuracy(records: &[Record], stairs: bool) -> Table {
    let mut table =
        Table::new("method | set | scans | planes | f % | k % | RMSE mm | over | under | missed | spurious | time");
    for method in METHODS {
        for row in rows(records, method, 1, stairs) {
            let Score { planes, f, k, rmse, over, under, missed, spurious } = row.score();
            let names = [method.to_owned(), row.group.to_owned(), row.records.len().to_string()];
            let scores = [planes, f, k, rmse, over, under, missed, spurious].map(|score| format!("{score:.1}"));
            table.row(names.into_iter().chain(scores).chain([format!("{} ms", figure(row.times().total()))]));
        }
    }
    table
}

fn timing(records: &[Record]) -> Table {
    let mut table = Table::new(&format!("method | size | set | {} | f % | k %", Times::header()));
    for method in METHODS {
        for row in [1, 2].into_iter().flat_map(|stride| rows(records, method, stride, false)) {
            let names = [method.to_owned(), row.size(), row.group.to_owned()];
            let scores = [row.score().f, row.score().k].map(|score| format!("{score:.1}"));
            table.row(names.into_iter().chain(row.times().cells()).chain(scores));
        }
    }
    table
}

/// Each method's mean scores at full resolution.
pub fn json(records: &[Record], simulated: bool) -> Value {
    let overall = |method, stairs| rows(records, method, 1, stairs).pop().map(|row| json!(row.score()));
    let methods = METHODS.into_iter().filter_map(|method| {
        let mut scores = overall(method, false)?;
        if simulated {
            scores["simulated"] = true.into();
            scores["stairs"] = overall(method, true).into();
        }
        Some((method, scores))
    });
    methods.collect()
}
