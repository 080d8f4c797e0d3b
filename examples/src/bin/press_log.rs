//! Prints `examples/data/press.csv`.

use apperception_examples::press;

fn main() {
    println!("time,button,clamp,ram,pressure");
    for (second, row) in press::run().enumerate() {
        let (button, clamp) = (
            if row.button { "pressed" } else { "released" },
            if row.clamp { "closed" } else { "open" },
        );
        let ram = format!("{:?}", row.ram).to_lowercase();
        println!(
            "2026-03-02 08:{:02}:{:02},{button},{clamp},{ram},{:.1}",
            second / 60,
            second % 60,
            row.pressure
        );
    }
}
