<?xml version="1.0" encoding="utf-8"?>
<!-- A passing loop, with names that would run as script if they were taken for markup. -->
<railml xmlns="https://www.railml.org/schemas/2018" version="2.4">
  <infrastructure id="infrastructure">
    <tracks>
      <track id="t1" name="1">
        <trackTopology>
          <trackBegin id="t1b" pos="0"><openEnd id="west"/></trackBegin>
          <trackEnd id="t1e" pos="2000"><openEnd id="east"/></trackEnd>
          <connections>
            <switch id="w1" name="W1" pos="400">
              <connection id="w1c" ref="t2bc" orientation="outgoing" course="left"/>
            </switch>
            <switch id="w2" name="W2" pos="1400">
              <connection id="w2c" ref="t2ec" orientation="incoming" course="right"/>
            </switch>
          </connections>
        </trackTopology>
        <ocsElements>
          <signals>
            <signal id="a" name="A" pos="238" dir="up" type="main" function="home"/>
            <signal id="m" name="M" pos="500" dir="down" type="main" function="exit"/>
            <signal id="l" name="L" pos="1300" dir="up" type="main" function="exit"/>
            <signal id="b" name="&lt;/script&gt;&lt;img src=x onerror=&quot;document.title='run'&quot;&gt;&lt;!--" pos="1700" dir="down" type="main" function="home"/>
          </signals>
          <trainDetectionElements>
            <trainDetector id="d1" pos="238"/>
            <trainDetector id="d2" pos="500"/>
            <trainDetector id="d3" pos="1300"/>
            <trainDetector id="d4" pos="1700"/>
          </trainDetectionElements>
        </ocsElements>
      </track>
      <track id="t2" name="2">
        <trackTopology>
          <trackBegin id="t2b" pos="0"><connection id="t2bc" ref="w1c"/></trackBegin>
          <trackEnd id="t2e" pos="1000"><connection id="t2ec" ref="w2c"/></trackEnd>
        </trackTopology>
        <ocsElements>
          <signals>
            <signal id="o" name="O" pos="100" dir="down" type="main" function="exit"/>
            <signal id="n" name="N" pos="900" dir="up" type="main" function="exit"/>
          </signals>
          <trainDetectionElements>
            <trainDetector id="d5" pos="100"/>
            <trainDetector id="d6" pos="900"/>
          </trainDetectionElements>
        </ocsElements>
      </track>
    </tracks>
  </infrastructure>
</railml>
