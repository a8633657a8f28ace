const PIECES_PER_BLOCK = 1024;

/** Text made of very many pieces. Joined one by one, each would cost V8 far more memory than its bytes. */
export class TextBuilder {
  length = 0;
  private blocks = "";
  private pieces: string[] = [];

  add(piece: string): void {
    this.length += piece.length;
    if (this.pieces.push(piece) < PIECES_PER_BLOCK) return;
    this.blocks += this.pieces.join("");
    this.pieces = [];
  }

  toString(): string {
    return this.pieces.reduce((text, piece) => text + piece, this.blocks);
  }
}
