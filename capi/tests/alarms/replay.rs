//! One log through each of the monitors.

use apperception::*;
use apperception_core::device::{Alarm, Micros, Model, Status};
use apperception_formats::read::Next;
use apperception_formats::table::Dialect;
use apperception_pipeline::{Theory, Watcher};
use std::ffi::CStr;
use std::fmt::Write;
use std::ptr::null_mut;

pub struct Case {
    pub theory: Theory,
    /// Each row's time, and its cells in the order of the theory's columns.
    pub rows: Vec<(Micros, Vec<String>)>,
    /// Whether the monitor is polled at each time that it asks for.
    pub polls: bool,
    /// The theory's period, if it has one.
    pub period: Option<Micros>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Raised {
    pub row: usize,
    pub kind: String,
    pub column: i32,
    pub law: i32,
    /// `None` from `watch`, which gives it in words.
    pub measured: Option<Measured>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Measured {
    /// `None` for NaN.
    reading: Option<f32>,
    elapsed: Micros,
}

impl Measured {
    pub fn new(reading: f32, elapsed: Micros) -> Self {
        // Standalone C keeps time exactly only this far.
        let elapsed = elapsed.min(17 * 60 * 1_000_000);
        Self { reading: Some(reading).filter(|reading| !reading.is_nan()), elapsed }
    }
}

impl Raised {
    fn new(row: usize, alarm: Alarm) -> Self {
        let [column, law] = [alarm.column, alarm.law].map(|index| index.map_or(-1, i32::from));
        let measured = Some(Measured::new(alarm.reading, alarm.elapsed));
        Self { row, kind: alarm.kind.name().into(), column, law, measured }
    }
}

impl Case {
    pub fn readings(&self) -> Vec<(Micros, Vec<f32>)> {
        let model = self.theory.device_model().unwrap();
        let read = |cells: &[String]| {
            cells.iter().enumerate().map(|(at, text)| model.reading(at, text)).collect()
        };
        self.rows.iter().map(|(time, cells)| (*time, read(cells))).collect()
    }

    pub fn in_watch(&self) -> Vec<Raised> {
        let model = self.theory.device_model().unwrap();
        let opened = Model::open(model.bytes(), model.fingerprint()).unwrap();
        let names: Vec<_> = (0..opened.columns())
            .map(|at| opened.column_name(at).unwrap().to_str().unwrap())
            .collect();
        let stamp = |time: Micros| format!("{:.3}", time as f64 / 1e6);
        let mut log = format!("seconds,{}\n", names.join(","));
        self.rows.iter().for_each(|(time, cells)| {
            writeln!(log, "{},{}", stamp(*time), cells.join(",")).unwrap()
        });
        let mut watcher = Watcher::open(&self.theory, log.as_bytes(), &Dialect::default()).unwrap();
        let (mut all, mut row, mut tick) = (Vec::new(), 0, None);
        let times: Vec<Micros> = self.rows.iter().map(|&(time, _)| time).collect();
        while watcher.advance().unwrap() == Next::Row {
            while stamp(times[row]) != watcher.time() {
                row += 1;
            }
            // A tick that falls between two rows is known only when the second has come.
            tick = self.period.map(|period| tick.map_or(0, |last| last + period).max(times[row]));
            let row = row + usize::from(tick.is_some_and(|tick| tick > times[row]));
            all.extend(watcher.alerts().iter().map(|alert| {
                let [column, law] =
                    [alert.column, alert.law].map(|index| index.map_or(-1, |at| at as i32));
                Raised { row, kind: alert.kind.name().into(), column, law, measured: None }
            }));
        }
        all
    }

    pub fn in_the_monitor_of_laws(&self) -> Vec<Raised> {
        let Theory::Timed(theory) = &self.theory else { panic!("laws") };
        let mut monitor = apperception_core::laws::Monitor::new(
            theory.laws(),
            vec![0; theory.laws().storage_needed()],
        )
        .unwrap();
        let mut all = Vec::new();
        for (row, (time, readings)) in self.readings().into_iter().enumerate() {
            let raise = &mut |alarm| all.push(Raised::new(row, alarm));
            while let Some(due) = monitor.poll_at().filter(|&due| self.polls && due <= time) {
                monitor.poll(due, raise);
            }
            monitor.step(time, &readings, raise).unwrap();
        }
        all
    }

    pub fn in_rust(&self) -> Vec<Raised> {
        let model = self.theory.device_model().unwrap();
        self.with_model(Model::open(model.bytes(), model.fingerprint()).unwrap())
    }

    pub fn with_model(&self, model: Model<'_>) -> Vec<Raised> {
        self.replayed(model, |_| {})
    }

    /// The status of the Rust monitor after each row.
    pub fn statuses(&self) -> Vec<Status> {
        let (model, mut all) = (self.theory.device_model().unwrap(), Vec::new());
        self.replayed(Model::open(model.bytes(), model.fingerprint()).unwrap(), |status| {
            all.push(status)
        });
        all
    }

    fn replayed(&self, model: Model<'_>, mut after_row: impl FnMut(Status)) -> Vec<Raised> {
        let (mut storage, mut all) = (vec![u64::MAX; model.storage_needed()], Vec::new());
        let mut monitor = model.monitor(&mut storage).unwrap();
        for (row, (time, readings)) in self.readings().into_iter().enumerate() {
            let raise = &mut |alarm| all.push(Raised::new(row, alarm));
            while let Some(due) = monitor.poll_at().filter(|&due| self.polls && due <= time) {
                monitor.poll(due, raise);
            }
            monitor.step(time, &readings, raise).unwrap();
            after_row(monitor.status());
        }
        all
    }

    pub fn in_the_c_library(&self) -> Vec<Raised> {
        let model = self.theory.device_model().unwrap();
        let mut memory = vec![0xa5u8; 1 + APC_WATCH_OVERHEAD + 8 * model.storage_words()];
        let (bytes, memory) = (model.bytes(), &mut memory[1..]);
        let (mut watch, mut all, mut alarms) =
            (null_mut(), Vec::new(), [apc_alarm::default(); 256]);
        // SAFETY: every buffer is live and of the size given, and the names are static.
        unsafe {
            let place = memory.as_mut_ptr().cast();
            assert_eq!(
                apc_watch_load(
                    bytes.as_ptr(),
                    bytes.len(),
                    model.fingerprint(),
                    place,
                    memory.len(),
                    &mut watch,
                    null_mut()
                ),
                APC_OK
            );
            for (row, (time, readings)) in self.readings().into_iter().enumerate() {
                let (mut due, mut count) = (0, 0);
                while due <= time {
                    assert_eq!(apc_watch_poll_at(watch, &mut due), APC_OK);
                    due = if self.polls { due } else { u64::MAX };
                    let status = match due <= time {
                        true => apc_watch_poll(
                            watch,
                            due,
                            alarms.as_mut_ptr(),
                            alarms.len(),
                            &mut count,
                        ),
                        false => apc_watch_step(
                            watch,
                            time,
                            readings.as_ptr(),
                            readings.len(),
                            alarms.as_mut_ptr(),
                            alarms.len(),
                            &mut count,
                        ),
                    };
                    assert_eq!(status, APC_OK);
                    all.extend(alarms[..count].iter().map(
                        |&apc_alarm {
                             kind, column, law, reading, elapsed_microseconds, ..
                         }| Raised {
                            measured: Some(Measured::new(reading, elapsed_microseconds)),
                            row,
                            kind:
                                CStr::from_ptr(apc_alarm_kind_name(kind)).to_str().unwrap().into(),
                            column,
                            law,
                        },
                    ));
                }
            }
        }
        all
    }
}
