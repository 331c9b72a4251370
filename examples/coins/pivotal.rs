// Pivotal sampling in Rust.
//   rustc -O pivotal.rs
//   exact-round test --family k-of-n --coins --command ./pivotal
mod exact_round; // exact-round client rust > exact_round.rs

fn main() {
    exact_round::serve(|run| {
        let mut x = run.array("x");
        let mut i = 0;
        for j in 1..x.len() {
            let high = f64::min(x[i] + x[j], 1.0);
            let low = x[i] + x[j] - high;
            let first = high > low && run.coin((x[i] - low) / (high - low));
            (x[i], x[j]) = if first { (high, low) } else { (low, high) };
            if first == (high == 1.0) {
                i = j;
            }
        }
        Ok(x.into_iter().map(f64::round).collect())
    });
}
