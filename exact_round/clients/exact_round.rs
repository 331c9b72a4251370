//! Exact Round's client for Rust. Save it as `exact_round.rs`. It needs no crate.
//!
//! ```ignore
//! mod exact_round;
//!
//! fn main() {
//!     exact_round::serve(|run| Ok(run.array("x").iter().map(|&p| f64::from(u8::from(run.coin(p)))).collect()));
//! }
//! ```
//!
//! Test it with `exact-round test --family F --coins --command ./mine`, or with `--problem` in place of `--family`.
//! Return the outcome, or `Err(why)` for an input that you do not take. A panic is a crash.
//! Standard output carries the replies, so print with `eprintln!`.
#![allow(dead_code)]

use std::collections::BTreeMap;
use std::io::{self, BufRead};
use std::panic::{self, AssertUnwindSafe};

/// A run on a script that tosses more coins than this is taken never to end.
const MOST_COINS: usize = 1_000_000;

/// The instance, the coin, and what one run has reported.
#[derive(Default)]
pub struct Run {
    arrays: BTreeMap<String, Vec<f64>>,
    state: u64,
    watching: bool,
    script: Option<Vec<bool>>,
    chances: Vec<f64>,
    points: Vec<String>,
    fractional: Option<String>,
}

impl Run {
    /// A copy of one of the instance's arrays. To ask for a name that it lacks is a crash.
    pub fn array(&self, name: &str) -> Vec<f64> {
        match self.arrays.get(name) {
            Some(values) => values.clone(),
            None => panic!("this instance has no {}; it has {:?}", name, self.arrays.keys()),
        }
    }

    /// The same, for nodes' numbers. "No limit" is `usize::MAX`, and "no colour" is too.
    pub fn indices(&self, name: &str) -> Vec<usize> {
        let index = |value: f64| if value < 0.0 { usize::MAX } else { value as usize };
        self.array(name).into_iter().map(index).collect()
    }

    /// One of the instance's single numbers.
    pub fn number(&self, name: &str) -> f64 {
        let values = self.array(name);
        assert!(values.len() == 1, "{} is an array", name);
        values[0]
    }

    /// True with probability `p`. With `--coins`, every random choice must come from here.
    pub fn coin(&mut self, p: f64) -> bool {
        let scripted = match &self.script {
            Some(script) => script.get(self.chances.len()).copied(),
            None => return self.uniform() < p,
        };
        if self.chances.len() > MOST_COINS {
            println!(r#"{{"hang": "a run tossed a million coins"}}"#);
            std::process::exit(0);
        }
        self.chances.push(if p > 0.0 { p.min(1.0) } else { 0.0 });
        scripted.unwrap_or(p >= 0.5)
    }

    /// For a test on samples: a number in [0, 1).
    pub fn uniform(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// For a test on samples: 64 bits from SplitMix64, with which to seed a generator.
    pub fn bits(&mut self) -> u64 {
        self.state = self.state.wrapping_add(0x9e3779b97f4a7c15);
        let z = (self.state ^ (self.state >> 30)).wrapping_mul(0xbf58476d1ce4e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d049bb133111eb);
        z ^ (z >> 31)
    }

    /// Optional: the point after an iteration.
    pub fn watch(&mut self, x: &[f64]) {
        if self.watching {
            self.points.push(numbers(x));
        }
    }

    /// With `--own-lp`: the point that your LP gave.
    pub fn fractional(&mut self, x: &[f64]) {
        self.fractional = Some(numbers(x));
    }
}

/// Call `draw` for each run that is asked for, until the input ends.
pub fn serve(mut draw: impl FnMut(&mut Run) -> Result<Vec<f64>, String>) {
    for line in io::stdin().lock().lines() {
        println!("{}", answer(&mut draw, &line.expect("the request cannot be read")));
    }
}

fn answer(draw: &mut impl FnMut(&mut Run) -> Result<Vec<f64>, String>, line: &str) -> String {
    let request = members(line);
    let arrays = members(request["arrays"]).into_iter();
    let mut run = Run {
        arrays: arrays.map(|(name, text)| (name.to_string(), read_numbers(text))).collect(),
        state: request["seed"].parse().unwrap(),
        watching: request.get("watch") != Some(&"false"),
        ..Run::default()
    };
    run.state = run.bits();
    let (key, scripts): (&str, Vec<Option<Vec<bool>>>) = match request.get("scripts") {
        Some(text) => ("runs", items(text).into_iter().map(|script| Some(read_script(script))).collect()),
        None => ("samples", vec![None; request["samples"].parse().unwrap()]),
    };

    let (mut runs, mut points) = (Vec::new(), Vec::new());
    for script in scripts {
        run.script = script;
        run.chances.clear();
        run.points.clear();
        let mut text = match panic::catch_unwind(AssertUnwindSafe(|| draw(&mut run))) {
            Ok(Ok(outcome)) => numbers(&outcome),
            Ok(Err(why)) => return failure("error", &why, &run),
            Err(cause) => {
                let formatted = cause.downcast_ref::<String>().map(String::as_str);
                let why = formatted.or(cause.downcast_ref::<&str>().copied());
                return failure("crash", why.unwrap_or("a panic"), &run);
            }
        };
        if let Some(point) = run.fractional.take() {
            text = format!(r#"{{"fractional": {}, "rounded": {}}}"#, point, text);
        }
        if run.script.is_some() {
            text = format!(r#"{{"chances": {}, "outcome": {}}}"#, numbers(&run.chances), text);
        }
        runs.push(text);
        points.push(listed(&run.points));
    }
    if points.iter().all(|own| own == "[]") {
        return format!(r#"{{"{}": {}}}"#, key, listed(&runs));
    }
    format!(r#"{{"{}": {}, "points": {}}}"#, key, listed(&runs), listed(&points))
}

fn failure(key: &str, why: &str, run: &Run) -> String {
    let escaped = why.replace('\\', "\\\\").replace('"', "\\\"").replace(char::is_control, " ");
    format!(r#"{{"{}": "{}", "points": {}}}"#, key, escaped, listed(&run.points))
}

fn listed(texts: &[String]) -> String {
    format!("[{}]", texts.join(","))
}

/// Each is printed so that it is read back unchanged.
fn numbers(values: &[f64]) -> String {
    let text = |value: &f64| if value.is_finite() { value.to_string() } else { "NaN".to_string() };
    listed(&values.iter().map(text).collect::<Vec<_>>())
}

/// The texts that commas part in a JSON list or object.
fn items(text: &str) -> Vec<&str> {
    let inner = &text[1..text.len() - 1];
    let (mut found, mut start, mut depth) = (Vec::new(), 0, 0);
    let (mut quoted, mut escaped) = (false, false);
    for (at, byte) in inner.bytes().enumerate() {
        match byte {
            _ if escaped => escaped = false,
            b'\\' => escaped = true,
            b'"' => quoted = !quoted,
            _ if quoted => {}
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth -= 1,
            b',' if depth == 0 => {
                found.push(inner[start..at].trim());
                start = at + 1;
            }
            _ => {}
        }
    }
    if !inner.is_empty() {
        found.push(inner[start..].trim());
    }
    found
}

fn members(object: &str) -> BTreeMap<&str, &str> {
    let pairs = items(object).into_iter().filter_map(|item| item.split_once(':'));
    pairs.map(|(key, value)| (key.trim_matches('"'), value.trim())).collect()
}

fn read_numbers(text: &str) -> Vec<f64> {
    let texts = if text.starts_with('[') { items(text) } else { vec![text] };
    texts.into_iter().map(|number| number.parse().unwrap()).collect()
}

fn read_script(text: &str) -> Vec<bool> {
    items(text).into_iter().map(|answer| answer == "true").collect()
}
