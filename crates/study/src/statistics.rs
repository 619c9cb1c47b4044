//! Estimates from samples, with 95% confidence intervals.

/// The 97.5th percentile of the normal distribution.
const Z: f64 = 1.959_964;

/// The 97.5th percentile of Student's t, from the Cornish-Fisher series where that is good to 0.1%.
fn student(freedom: usize) -> f64 {
    const FIRST: [f64; 6] = [12.706, 4.303, 3.182, 2.776, 2.571, 2.447];
    let v = freedom as f64;
    let series = || {
        Z + (Z.powi(3) + Z) / (4.0 * v)
            + (5.0 * Z.powi(5) + 16.0 * Z.powi(3) + 3.0 * Z) / (96.0 * v * v)
            + (3.0 * Z.powi(7) + 19.0 * Z.powi(5) + 17.0 * Z.powi(3) - 15.0 * Z) / (384.0 * v.powi(3))
    };
    FIRST.get(freedom.wrapping_sub(1)).copied().unwrap_or_else(series)
}

/// Six decimals are more than any estimate has.
pub fn tidy(number: f64) -> f64 {
    (number * 1e6).round() / 1e6 + 0.0
}

/// The mean, and its interval. Fewer than two values give an interval of no width.
pub fn mean(values: impl Iterator<Item = f64> + Clone) -> (f64, [f64; 2]) {
    let count = values.clone().count();
    let mean = values.clone().sum::<f64>() / count.max(1) as f64;
    if count < 2 {
        return (mean, [mean; 2]);
    }
    let variance = values.map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1) as f64;
    let margin = student(count - 1) * (variance / count as f64).sqrt();
    (mean, [mean - margin, mean + margin])
}

/// A share, and Wilson's interval for it.
pub fn share(hits: usize, count: usize) -> (f64, [f64; 2]) {
    let (n, share) = (count as f64, hits as f64 / count as f64);
    let centre = share + Z * Z / (2.0 * n);
    let margin = Z * (share * (1.0 - share) / n + Z * Z / (4.0 * n * n)).sqrt();
    (share, [centre - margin, centre + margin].map(|side| (side / (1.0 + Z * Z / n)).clamp(0.0, 1.0)))
}

/// The ratio of the means of pairs, and its interval by the delta method. `None` if the second mean is 0.
pub fn ratio(pairs: impl Iterator<Item = (f64, f64)> + Clone) -> Option<(f64, [f64; 2])> {
    let below = Some(mean(pairs.clone().map(|pair| pair.1)).0).filter(|&below| below > 0.0)?;
    let ratio = mean(pairs.clone().map(|pair| pair.0)).0 / below;
    let (_, margins) = mean(pairs.map(|(one, other)| (one - ratio * other) / below));
    Some((ratio, margins.map(|margin| ratio + margin)))
}

/// A quantile of values that are sorted, and the two order statistics that bracket it.
pub fn quantile(sorted: &[f64], level: f64) -> (f64, [f64; 2]) {
    let n = sorted.len() as f64;
    let at = |rank: f64| sorted[(rank.ceil() as usize).clamp(1, sorted.len()) - 1];
    let margin = Z * (n * level * (1.0 - level)).sqrt();
    (at(n * level), [at(n * level - margin), at(n * level + margin + 1.0)])
}

/// Spearman's coefficient, in which ties share their mean rank. `None` if either side never varies.
pub fn rank_correlation(pairs: &[(f64, f64)]) -> Option<f64> {
    let centred_ranks = |mut values: Vec<f64>| {
        let mut sorted = values.clone();
        sorted.sort_by(f64::total_cmp);
        for value in &mut values {
            let (below, above) = (
                sorted.partition_point(|other| other < value),
                sorted.len() - sorted.partition_point(|other| other <= value),
            );
            *value = (below as f64 - above as f64) / 2.0;
        }
        values
    };
    let (one, other) = pairs.iter().copied().unzip();
    let (one, other) = (centred_ranks(one), centred_ranks(other));
    let product =
        |one: &[f64], other: &[f64]| one.iter().zip(other).map(|(one, other)| one * other).sum::<f64>();
    let scale = (product(&one, &one) * product(&other, &other)).sqrt();
    (scale > 0.0).then(|| product(&one, &other) / scale)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rank_correlations_match_those_worked_by_hand() {
        // The ranks differ by 1, 1, 1, 1 and 0, so the coefficient is 1 - 6 × 4 / (5 × 24).
        let pairs = [(1.0, 20.0), (2.0, 10.0), (3.0, 400.0), (4.0, 30.0), (50.0, 500.0)];
        assert!((rank_correlation(&pairs).unwrap() - 0.8).abs() < 1e-12);
        // The ranks 1.5, 1.5, 3 against 3, 2, 1.
        assert!(
            (rank_correlation(&[(1.0, 3.0), (1.0, 2.0), (2.0, 1.0)]).unwrap() + 0.75f64.sqrt()).abs() < 1e-12
        );
        assert_eq!(rank_correlation(&[(1.0, 3.0), (1.0, 2.0)]), None);
    }

    #[test]
    fn intervals_match_the_tables() {
        for (freedom, tabled) in [(7, 2.365), (10, 2.228), (30, 2.042), (1000, 1.962)] {
            assert!((student(freedom) / tabled - 1.0).abs() < 0.001, "{freedom}");
        }
        // Newcombe's example of Wilson's interval: 81 of 263.
        assert_eq!(share(81, 263).1.map(|side| (side * 1e4).round()), [2553.0, 3662.0]);
        let hundred: Vec<_> = (1..=100).map(f64::from).collect();
        assert_eq!(quantile(&hundred, 0.5), (50.0, [41.0, 61.0]));
    }
}
