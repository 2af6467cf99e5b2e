// The parameters of a figure, some of them under sliders.

export class Knobs {
  // `onTurn` gets the parameter's number and its value, whenever the reader changes it.
  constructor(panel, onTurn) {
    const { params, sliders } = panel.setup;
    Object.assign(this, { onTurn, first: params, values: [...params], shows: new Map() });
    for (const slider of sliders) {
      const { parameter, step } = slider, first = params[parameter];
      // The first value may lie between two steps, and the reader must be able to return to it.
      const turn = (x) => this.turn(parameter, Math.abs(x - first) <= step / 2 ? first : x);
      this.shows.set(parameter, panel.slider(slider, turn));
    }
  }

  turn(parameter, value) {
    this.values[parameter] = value;
    this.shows.get(parameter)(value);
    this.onTurn(parameter, value);
  }

  reset() {
    this.values = [...this.first];
    this.shows.forEach((show, parameter) => show(this.values[parameter]));
  }
}
