"""Radio audio on its way in: rp2's free-running ADC with DMA, and ESP32's I2S."""


class AudioIn:
    has_adc = False
