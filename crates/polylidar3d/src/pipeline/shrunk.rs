//! How the pixels that are worked on relate to the input's.

use crate::job::Job;

/// The rows, or the columns, that are left after decimation, stride or the removal of repeats.
struct Lines {
    /// For each line that is worked on, the input's line in its middle.
    middles: Vec<usize>,
    /// For each of the input's lines, the nearest that is worked on.
    nearest: Vec<usize>,
}

/// The rows and the columns.
pub(super) struct Shrunk([Lines; 2]);

impl Shrunk {
    /// Each pixel of `shape` stands for a square of `block` input pixels, and is `step` of them from the next.
    pub fn evenly(input: (usize, usize), shape: (usize, usize), block: usize, step: usize) -> Self {
        Self([(input.0, shape.0), (input.1, shape.1)].map(|(input, len)| Lines {
            middles: (0..len).map(|line| (line * step + block / 2).min(input.saturating_sub(1))).collect(),
            nearest: (0..input).map(|line| ((line + (step - block) / 2) / step).min(len.saturating_sub(1))).collect(),
        }))
    }

    /// Only these of the input's rows and columns are worked on.
    pub fn picked(input: (usize, usize), [rows, cols]: [Vec<usize>; 2]) -> Self {
        Self([(input.0, rows), (input.1, cols)].map(|(input, middles)| {
            let ends: Vec<_> = middles.windows(2).map(|pair| (pair[0] + pair[1]).div_ceil(2)).collect();
            Lines { nearest: (0..input).map(|line| ends.partition_point(|&end| end <= line)).collect(), middles }
        }))
    }

    pub fn shape(&self) -> [usize; 2] {
        self.0.each_ref().map(|lines| lines.middles.len())
    }

    /// A value of each pixel that is worked on, from its index in the input.
    pub fn sample<T>(&self, value: impl Fn(usize) -> T) -> Vec<T> {
        let [rows, cols] = &self.0;
        let pixels =
            rows.middles.iter().flat_map(|row| cols.middles.iter().map(move |col| row * cols.nearest.len() + col));
        pixels.map(value).collect()
    }

    /// Gives each valid input pixel the label of the nearest pixel that was worked on.
    pub fn enlarge(&self, job: &Job<'_>, labels: Vec<i32>) -> Vec<i32> {
        let untouched = job.config.depth.spatial_iterations == 0 && !job.config.depth.temporal;
        if labels.len() == job.cloud.len() && untouched {
            return labels;
        }
        if labels.is_empty() {
            return vec![-1; job.cloud.len()];
        }
        let ([rows, cols], mut enlarged) = (&self.0, Vec::with_capacity(job.cloud.len()));
        for &row in &rows.nearest {
            let source = &labels[row * cols.middles.len()..];
            let pixels = (enlarged.len()..).zip(&cols.nearest);
            enlarged.extend(pixels.map(|(index, &col)| if job.cloud.is_valid(index) { source[col] } else { -1 }));
        }
        enlarged
    }
}
