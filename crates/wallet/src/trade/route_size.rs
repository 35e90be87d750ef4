//! How many accounts to let Jupiter's route use. No I/O.
//!
//! The wallet's own instructions need some of a transaction's 64, and Jupiter takes the number only
//! as a guide. So the largest route is asked for first, and then slightly smaller ones until one fits.

/// Jupiter's own most, which gives its best price.
pub const LARGEST: u8 = 64;
/// Jupiter warns that prices worsen below this.
pub const FAIR: u8 = 50;
/// Below this there is hardly a venue that fits.
const SMALLEST: u8 = 20;

/// The size to ask for after the route for `asked`, whose swap named `used` accounts, did not fit.
pub fn smaller(asked: u8, used: usize) -> Option<u8> {
    // Any size that the route is within would only bring it again.
    let size = asked.min(used.try_into().unwrap_or(u8::MAX));
    // Longer steps at the end keep a whole search within half of a minute's allowance of requests.
    let step = if size > FAIR { 2 } else { 4 };
    size.checked_sub(step).filter(|&next| next >= SMALLEST)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_fall_in_small_steps_and_skip_those_that_would_bring_the_same_route() {
        let sizes = |used| {
            Vec::from_iter(std::iter::successors(Some(LARGEST), |&asked| {
                smaller(asked, used)
            }))
        };
        assert_eq!(
            sizes(300),
            [64, 62, 60, 58, 56, 54, 52, 50, 46, 42, 38, 34, 30, 26, 22]
        );
        assert_eq!(sizes(33), [64, 29, 25, 21]);
        assert_eq!(sizes(3), [64]);
    }
}
