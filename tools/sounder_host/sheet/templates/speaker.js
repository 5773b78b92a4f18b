"use strict";

// Plays steps of [fromHz, toHz, microseconds, percent], as the firmware's parser made them.
class Speaker {
  // A tab in the background runs its timers only once a second.
  static AHEAD_S = 3;
  static FULL_GAIN = 0.15;

  play(tone, onEnded) {
    this.stop();
    const context = (this.context ??= new AudioContext());
    context.resume();
    const oscillator = (this.oscillator = new OscillatorNode(context, { type: "square" }));
    const amplifier = new GainNode(context, { gain: 0 });
    oscillator.connect(amplifier).connect(context.destination);
    oscillator.onended = onEnded;
    let index = 0;
    let timeS = context.currentTime + 0.05;
    oscillator.start(timeS);

    const scheduleAhead = () => {
      while (timeS < context.currentTime + Speaker.AHEAD_S) {
        const [fromHz, toHz, durationUs, percent] = tone.steps[index];
        const endS = timeS + durationUs / 1e6;
        amplifier.gain.setValueAtTime((Speaker.FULL_GAIN * percent) / 100, timeS);
        if (percent) oscillator.frequency.setValueAtTime(fromHz, timeS);
        if (toHz !== fromHz) oscillator.frequency.linearRampToValueAtTime(toHz, endS);
        timeS = endS;
        index = index + 1 < tone.steps.length ? index + 1 : tone.repeatFrom;
        if (index === tone.steps.length) {
          oscillator.stop(endS);
          return;
        }
      }
      this.timer = setTimeout(scheduleAhead, 250);
    };
    scheduleAhead();
  }

  stop() {
    clearTimeout(this.timer);
    if (!this.oscillator) return;
    this.oscillator.onended = null;
    this.oscillator.stop();
    this.oscillator = null;
  }
}
