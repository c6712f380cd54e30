<?xml version="1.0" encoding="UTF-8"?>
<railml xmlns="https://www.railml.org/schemas/2021" xmlns:ext="urn:railcheck:samples" version="2.5">
  <infrastructure id="infrastructure">
    <tracks>
      <track id="main" name="1">
        <trackTopology>
          <trackBegin id="main.begin" pos="0">
            <openEnd id="West"/>
          </trackBegin>
          <trackEnd id="main.end" pos="4700">
            <openEnd id="East"/>
          </trackEnd>
          <connections>
            <switch id="X" ext:clearance="45" pos="1650">
              <connection id="X.branch.connection" ref="loop.begin.connection" orientation="outgoing" course="left"/>
            </switch>
            <switch id="Y" ext:clearance="45" pos="3050">
              <connection id="Y.branch.connection" ref="loop.end.connection" orientation="incoming" course="right"/>
            </switch>
          </connections>
        </trackTopology>
        <trackElements>
          <speedChanges>
            <speedChange id="V" pos="0" vMax="100"/>
          </speedChanges>
          <gradientChanges>
            <gradientChange id="G" pos="0" slope="0"/>
          </gradientChanges>
        </trackElements>
        <ocsElements>
          <signals>
            <signal id="a" pos="400" dir="up" type="distant"/>
            <signal id="A" pos="1488" dir="up" type="main" function="home"/>
            <signal id="F" pos="1950" dir="down" type="main" function="exit"/>
            <signal id="C" pos="2750" dir="up" type="main" function="exit"/>
            <signal id="B" pos="3300" dir="down" type="main" function="home"/>
            <signal id="b" pos="4300" dir="down" type="distant"/>
          </signals>
          <trainDetectionElements>
            <trainDetector id="D1" pos="1488"/>
            <trainDetector id="D2" pos="1600"/>
            <trainDetector id="D3" pos="1950"/>
            <trainDetector id="D4" pos="2750"/>
            <trainDetector id="D5" pos="3100"/>
            <trainDetector id="D6" pos="3300"/>
            <trainDetector id="D9" pos="3315"/>
          </trainDetectionElements>
        </ocsElements>
      </track>
      <track id="loop" name="2">
        <trackTopology>
          <trackBegin id="loop.begin" pos="0">
            <connection id="loop.begin.connection" ref="X.branch.connection"/>
          </trackBegin>
          <trackEnd id="loop.end" pos="1400">
            <connection id="loop.end.connection" ref="Y.branch.connection"/>
          </trackEnd>
          <connections>
            <switch id="Z" pos="700">
              <connection id="Z.branch.connection" ref="siding.end.connection" orientation="incoming" course="left"/>
            </switch>
          </connections>
        </trackTopology>
        <trackElements>
          <speedChanges>
            <speedChange id="V2" pos="0" vMax="60"/>
          </speedChanges>
          <gradientChanges>
            <gradientChange id="G2" pos="0" slope="0"/>
          </gradientChanges>
        </trackElements>
        <ocsElements>
          <signals>
            <signal id="D" pos="300" dir="down" type="main" function="exit"/>
            <signal id="E" pos="1100" dir="up" type="main" function="exit"/>
          </signals>
          <trainDetectionElements>
            <trainDetector id="D7" pos="300"/>
            <trainDetector id="D8" pos="1100"/>
          </trainDetectionElements>
        </ocsElements>
      </track>
      <track id="siding" name="3" type="sidingTrack">
        <trackTopology>
          <trackBegin id="siding.begin" pos="0">
            <openEnd id="Depot"/>
          </trackBegin>
          <trackEnd id="siding.end" pos="400">
            <connection id="siding.end.connection" ref="Z.branch.connection"/>
          </trackEnd>
        </trackTopology>
        <ocsElements>
          <trainDetectionElements>
            <trainDetector id="D10" pos="300"/>
          </trainDetectionElements>
        </ocsElements>
      </track>
    </tracks>
    <genericAreas>
      <genericArea id="T0" type="trackSection">
        <isLimitedBy ref="West"/>
        <isLimitedBy ref="D1"/>
      </genericArea>
      <genericArea id="T1" type="trackSection">
        <isLimitedBy ref="D1"/>
        <isLimitedBy ref="D2"/>
      </genericArea>
      <genericArea id="T2" type="trackSection">
        <isLimitedBy ref="D2"/>
        <isLimitedBy ref="D3"/>
        <isLimitedBy ref="D7"/>
      </genericArea>
      <genericArea id="T3" type="trackSection">
        <isLimitedBy ref="D7"/>
        <isLimitedBy ref="D8"/>
        <isLimitedBy ref="D10"/>
      </genericArea>
      <genericArea id="T4" type="trackSection">
        <isLimitedBy ref="D3"/>
        <isLimitedBy ref="D4"/>
      </genericArea>
      <genericArea id="T5" type="trackSection">
        <isLimitedBy ref="D4"/>
        <isLimitedBy ref="D8"/>
        <isLimitedBy ref="D5"/>
      </genericArea>
      <genericArea id="T6" type="trackSection">
        <isLimitedBy ref="D5"/>
        <isLimitedBy ref="D6"/>
      </genericArea>
      <genericArea id="T8" type="trackSection">
        <isLimitedBy ref="D6"/>
        <isLimitedBy ref="D9"/>
      </genericArea>
      <genericArea id="T7" type="trackSection">
        <isLimitedBy ref="D9"/>
        <isLimitedBy ref="East"/>
      </genericArea>
    </genericAreas>
    <routes>
      <route id="AC" entryRef="A" exitRef="C">
        <switchAndPosition switchRef="X" switchPosition="straight"/>
        <releaseGroup>
          <trackSectionRef ref="T1"/>
          <trackSectionRef ref="T4"/>
        </releaseGroup>
      </route>
      <route id="AE" entryRef="A" exitRef="E">
        <switchAndPosition switchRef="X" switchPosition="left"/>
        <releaseGroup>
          <trackSectionRef ref="T1"/>
          <trackSectionRef ref="T2"/>
          <trackSectionRef ref="T3"/>
        </releaseGroup>
      </route>
      <route id="BF" entryRef="B" exitRef="F">
        <switchAndPosition switchRef="Y" switchPosition="straight"/>
        <releaseGroup>
          <trackSectionRef ref="T6"/>
          <trackSectionRef ref="T5"/>
          <trackSectionRef ref="T4"/>
        </releaseGroup>
      </route>
      <route id="BD" entryRef="B" exitRef="D">
        <switchAndPosition switchRef="Y" switchPosition="right"/>
        <switchAndPosition switchRef="Z" switchPosition="straight"/>
        <releaseGroup>
          <trackSectionRef ref="T6"/>
          <trackSectionRef ref="T5"/>
          <trackSectionRef ref="T3"/>
        </releaseGroup>
      </route>
      <route id="CE" entryRef="C" exitRef="East">
        <switchAndPosition switchRef="Y" switchPosition="straight"/>
        <releaseGroup>
          <trackSectionRef ref="T5"/>
          <trackSectionRef ref="T6"/>
          <trackSectionRef ref="T8"/>
          <trackSectionRef ref="T7"/>
        </releaseGroup>
      </route>
      <route id="EE" entryRef="E" exitRef="East">
        <switchAndPosition switchRef="Y" switchPosition="right"/>
        <releaseGroup>
          <trackSectionRef ref="T5"/>
          <trackSectionRef ref="T6"/>
          <trackSectionRef ref="T8"/>
          <trackSectionRef ref="T7"/>
        </releaseGroup>
      </route>
      <route id="FW" entryRef="F" exitRef="West">
        <switchAndPosition switchRef="X" switchPosition="straight"/>
        <releaseGroup>
          <trackSectionRef ref="T2"/>
          <trackSectionRef ref="T1"/>
          <trackSectionRef ref="T0"/>
        </releaseGroup>
      </route>
      <route id="DW" entryRef="D" exitRef="West">
        <switchAndPosition switchRef="X" switchPosition="left"/>
        <releaseGroup>
          <trackSectionRef ref="T2"/>
          <trackSectionRef ref="T1"/>
          <trackSectionRef ref="T0"/>
        </releaseGroup>
      </route>
    </routes>
  </infrastructure>
</railml>
