// See test_clients.py.
mod exact_round;

fn main() {
    let mode = std::env::args().nth(1).unwrap();
    let is = |word: &str| mode.contains(word);
    exact_round::serve(|run| {
        let n = run.number("n") as usize;
        if is("own-lp") {
            run.fractional(&run.array("time"));
            return Ok(run.array("time"));
        }
        if is("refuses") && n > 2 {
            return Err("too \"long\"".to_string());
        }
        while is("retries") && run.coin(0.5) {}
        let mut x = run.array("x");
        let (machine, job, time): (Vec<usize>, Vec<usize>, Vec<f64>) = if is("schedule") {
            (run.indices("machine"), run.indices("job"), run.array("time"))
        } else {
            let columns = run.number(if is("transposed") { "rows" } else { "columns" }) as usize;
            ((0..n).map(|e| e / columns).collect(), (0..n).map(|e| e % columns).collect(), vec![1.0; n])
        };
        loop {
            let floating: Vec<usize> = (0..n).filter(|&e| machine[e] == 0 && x[e] > 1e-9 && x[e] < 1.0 - 1e-9).collect();
            let (i, j, rate) = match floating[..] {
                [] => return Ok(x.into_iter().map(f64::round).collect()),
                [i] => (i, i, 0.0),
                [i, j, _, ..] if !is("timeless") => (i, j, time[i] / time[j]),
                [i, j, ..] => (i, j, 1.0),
            };
            let (up, down) = (f64::min(1.0 - x[i], x[j] / rate), f64::min(x[i], (1.0 - x[j]) / rate));
            let p = down / (up + down) * if is("biased") { 0.999999 } else { 1.0 };
            let heads = if is("generator") { run.uniform() < p } else { run.coin(p) || run.coin(f64::NAN) };
            let step = if heads { up } else { -down };
            for e in 0..n {
                let share = if job[e] == job[i] { 1.0 } else if job[e] == job[j] { -rate } else { 0.0 };
                x[e] += share * if machine[e] == 0 { step } else { -step };
            }
            run.watch(&x);
            assert!(!is("crashes"), "planted");
        }
    });
}
