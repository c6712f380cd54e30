<?xml version="1.0" encoding="UTF-8"?>
<railML xmlns="https://www.railml.org/schemas/3.1" version="3.1">
  <infrastructure id="infrastructure">
    <topology>
      <netElements>
        <netElement id="1.1" length="450"/>
        <netElement id="1.2" length="300"/>
        <netElement id="1.3" length="3050"/>
        <netElement id="2.1" length="550"/>
        <netElement id="2.2" length="100"/>
        <netElement id="2.3" length="3150"/>
        <netElement id="crossover73.1" length="100"/>
        <netElement id="crossover69.1" length="100"/>
      </netElements>
      <netRelations>
        <netRelation id="points73B.reverse" positionOnA="1" positionOnB="0" navigability="Both">
          <elementA ref="1.1"/>
          <elementB ref="crossover73.1"/>
        </netRelation>
        <netRelation id="points73B.normal" positionOnA="1" positionOnB="0" navigability="Both">
          <elementA ref="1.1"/>
          <elementB ref="1.2"/>
        </netRelation>
        <netRelation id="points73B.legs" positionOnA="0" positionOnB="0" navigability="None">
          <elementA ref="1.2"/>
          <elementB ref="crossover73.1"/>
        </netRelation>
        <netRelation id="points69A.reverse" positionOnA="0" positionOnB="1" navigability="Both">
          <elementA ref="1.3"/>
          <elementB ref="crossover69.1"/>
        </netRelation>
        <netRelation id="points69A.normal" positionOnA="0" positionOnB="1" navigability="Both">
          <elementA ref="1.3"/>
          <elementB ref="1.2"/>
        </netRelation>
        <netRelation id="points69A.legs" positionOnA="1" positionOnB="1" navigability="None">
          <elementA ref="1.2"/>
          <elementB ref="crossover69.1"/>
        </netRelation>
        <netRelation id="points73A.reverse" positionOnA="0" positionOnB="1" navigability="Both">
          <elementA ref="2.2"/>
          <elementB ref="crossover73.1"/>
        </netRelation>
        <netRelation id="points73A.normal" positionOnA="0" positionOnB="1" navigability="Both">
          <elementA ref="2.2"/>
          <elementB ref="2.1"/>
        </netRelation>
        <netRelation id="points73A.legs" positionOnA="1" positionOnB="1" navigability="None">
          <elementA ref="2.1"/>
          <elementB ref="crossover73.1"/>
        </netRelation>
        <netRelation id="points69B.reverse" positionOnA="1" positionOnB="0" navigability="Both">
          <elementA ref="2.2"/>
          <elementB ref="crossover69.1"/>
        </netRelation>
        <netRelation id="points69B.normal" positionOnA="1" positionOnB="0" navigability="Both">
          <elementA ref="2.2"/>
          <elementB ref="2.3"/>
        </netRelation>
        <netRelation id="points69B.legs" positionOnA="0" positionOnB="0" navigability="None">
          <elementA ref="2.3"/>
          <elementB ref="crossover69.1"/>
        </netRelation>
      </netRelations>
    </topology>
    <functionalInfrastructure>
      <borders>
        <border id="West1" type="area" isOpenEnd="true">
          <spotLocation id="West1.at" netElementRef="1.1" applicationDirection="both" pos="0"/>
        </border>
        <border id="East1" type="area" isOpenEnd="true">
          <spotLocation id="East1.at" netElementRef="1.3" applicationDirection="both" pos="3050"/>
        </border>
        <border id="West2" type="area" isOpenEnd="true">
          <spotLocation id="West2.at" netElementRef="2.1" applicationDirection="both" pos="0"/>
        </border>
        <border id="East2" type="area" isOpenEnd="true">
          <spotLocation id="East2.at" netElementRef="2.3" applicationDirection="both" pos="3150"/>
        </border>
      </borders>
      <levelCrossingsIS>
        <levelCrossingIS id="crossing1">
          <name name="35.0" language="en"/>
          <spotLocation id="crossing1.at" netElementRef="1.3" applicationDirection="both" pos="150"/>
        </levelCrossingIS>
        <levelCrossingIS id="crossing2">
          <name name="35.0" language="en"/>
          <spotLocation id="crossing2.at" netElementRef="2.3" applicationDirection="both" pos="250"/>
        </levelCrossingIS>
      </levelCrossingsIS>
      <signalsIS>
        <signalIS id="74">
          <spotLocation id="74.at" netElementRef="1.1" applicationDirection="normal" pos="400"/>
          <isTrainMovementSignal/>
        </signalIS>
        <signalIS id="68">
          <spotLocation id="68.at" netElementRef="1.3" applicationDirection="reverse" pos="250"/>
          <isTrainMovementSignal/>
        </signalIS>
        <signalIS id="66">
          <spotLocation id="66.at" netElementRef="1.3" applicationDirection="normal" pos="650"/>
          <isTrainMovementSignal/>
        </signalIS>
        <signalIS id="60">
          <spotLocation id="60.at" netElementRef="1.3" applicationDirection="reverse" pos="2450"/>
          <isTrainMovementSignal/>
        </signalIS>
        <signalIS id="72">
          <spotLocation id="72.at" netElementRef="2.1" applicationDirection="normal" pos="400"/>
          <isTrainMovementSignal/>
        </signalIS>
        <signalIS id="70">
          <spotLocation id="70.at" netElementRef="2.3" applicationDirection="reverse" pos="350"/>
          <isTrainMovementSignal/>
        </signalIS>
        <signalIS id="64">
          <spotLocation id="64.at" netElementRef="2.3" applicationDirection="normal" pos="750"/>
          <isTrainMovementSignal/>
        </signalIS>
        <signalIS id="62">
          <spotLocation id="62.at" netElementRef="2.3" applicationDirection="reverse" pos="2550"/>
          <isTrainMovementSignal/>
        </signalIS>
      </signalsIS>
      <switchesIS>
        <switchIS id="points73B" type="ordinarySwitch" continueCourse="right">
          <spotLocation id="points73B.at" netElementRef="1.1" applicationDirection="both" pos="450"/>
          <leftBranch netRelationRef="points73B.reverse"/>
          <rightBranch netRelationRef="points73B.normal"/>
        </switchIS>
        <switchIS id="points69A" type="ordinarySwitch" continueCourse="left">
          <spotLocation id="points69A.at" netElementRef="1.2" applicationDirection="both" pos="300"/>
          <leftBranch netRelationRef="points69A.normal"/>
          <rightBranch netRelationRef="points69A.reverse"/>
        </switchIS>
        <switchIS id="points73A" type="ordinarySwitch" continueCourse="right">
          <spotLocation id="points73A.at" netElementRef="2.1" applicationDirection="both" pos="550"/>
          <leftBranch netRelationRef="points73A.reverse"/>
          <rightBranch netRelationRef="points73A.normal"/>
        </switchIS>
        <switchIS id="points69B" type="ordinarySwitch" continueCourse="left">
          <spotLocation id="points69B.at" netElementRef="2.2" applicationDirection="both" pos="100"/>
          <leftBranch netRelationRef="points69B.normal"/>
          <rightBranch netRelationRef="points69B.reverse"/>
        </switchIS>
      </switchesIS>
      <tracks>
        <track id="1" type="mainTrack">
          <linearLocation id="1.along" applicationDirection="both">
            <associatedNetElement netElementRef="1.1" keepsOrientation="true"/>
            <associatedNetElement netElementRef="1.2" keepsOrientation="true"/>
            <associatedNetElement netElementRef="1.3" keepsOrientation="true"/>
          </linearLocation>
        </track>
        <track id="2" type="mainTrack">
          <linearLocation id="2.along" applicationDirection="both">
            <associatedNetElement netElementRef="2.1" keepsOrientation="true"/>
            <associatedNetElement netElementRef="2.2" keepsOrientation="true"/>
            <associatedNetElement netElementRef="2.3" keepsOrientation="true"/>
          </linearLocation>
        </track>
        <track id="crossover73" type="mainTrack">
          <linearLocation id="crossover73.along" applicationDirection="both">
            <associatedNetElement netElementRef="crossover73.1" keepsOrientation="true"/>
          </linearLocation>
        </track>
        <track id="crossover69" type="mainTrack">
          <linearLocation id="crossover69.along" applicationDirection="both">
            <associatedNetElement netElementRef="crossover69.1" keepsOrientation="true"/>
          </linearLocation>
        </track>
      </tracks>
      <trainDetectionElements>
        <trainDetectionElement id="J1" type="axleCounter">
          <spotLocation id="J1.at" netElementRef="1.1" applicationDirection="both" pos="400"/>
        </trainDetectionElement>
        <trainDetectionElement id="J2" type="axleCounter">
          <spotLocation id="J2.at" netElementRef="1.2" applicationDirection="both" pos="150"/>
        </trainDetectionElement>
        <trainDetectionElement id="J3" type="axleCounter">
          <spotLocation id="J3.at" netElementRef="1.3" applicationDirection="both" pos="50"/>
        </trainDetectionElement>
        <trainDetectionElement id="J4" type="axleCounter">
          <spotLocation id="J4.at" netElementRef="1.3" applicationDirection="both" pos="250"/>
        </trainDetectionElement>
        <trainDetectionElement id="J5" type="axleCounter">
          <spotLocation id="J5.at" netElementRef="1.3" applicationDirection="both" pos="650"/>
        </trainDetectionElement>
        <trainDetectionElement id="J6" type="axleCounter">
          <spotLocation id="J6.at" netElementRef="1.3" applicationDirection="both" pos="1250"/>
        </trainDetectionElement>
        <trainDetectionElement id="J7" type="axleCounter">
          <spotLocation id="J7.at" netElementRef="1.3" applicationDirection="both" pos="1850"/>
        </trainDetectionElement>
        <trainDetectionElement id="J8" type="axleCounter">
          <spotLocation id="J8.at" netElementRef="1.3" applicationDirection="both" pos="2450"/>
        </trainDetectionElement>
        <trainDetectionElement id="K0" type="axleCounter">
          <spotLocation id="K0.at" netElementRef="2.1" applicationDirection="both" pos="200"/>
        </trainDetectionElement>
        <trainDetectionElement id="K1" type="axleCounter">
          <spotLocation id="K1.at" netElementRef="2.1" applicationDirection="both" pos="400"/>
        </trainDetectionElement>
        <trainDetectionElement id="K2" type="axleCounter">
          <spotLocation id="K2.at" netElementRef="2.2" applicationDirection="both" pos="50"/>
        </trainDetectionElement>
        <trainDetectionElement id="K3" type="axleCounter">
          <spotLocation id="K3.at" netElementRef="2.3" applicationDirection="both" pos="150"/>
        </trainDetectionElement>
        <trainDetectionElement id="K4" type="axleCounter">
          <spotLocation id="K4.at" netElementRef="2.3" applicationDirection="both" pos="350"/>
        </trainDetectionElement>
        <trainDetectionElement id="K5" type="axleCounter">
          <spotLocation id="K5.at" netElementRef="2.3" applicationDirection="both" pos="750"/>
        </trainDetectionElement>
        <trainDetectionElement id="K6" type="axleCounter">
          <spotLocation id="K6.at" netElementRef="2.3" applicationDirection="both" pos="1650"/>
        </trainDetectionElement>
        <trainDetectionElement id="K7" type="axleCounter">
          <spotLocation id="K7.at" netElementRef="2.3" applicationDirection="both" pos="2550"/>
        </trainDetectionElement>
        <trainDetectionElement id="L1" type="axleCounter">
          <spotLocation id="L1.at" netElementRef="crossover73.1" applicationDirection="both" pos="50"/>
        </trainDetectionElement>
        <trainDetectionElement id="L2" type="axleCounter">
          <spotLocation id="L2.at" netElementRef="crossover69.1" applicationDirection="both" pos="50"/>
        </trainDetectionElement>
      </trainDetectionElements>
    </functionalInfrastructure>
  </infrastructure>
  <interlocking>
    <assetsForIL id="assets">
      <tvdSections>
        <tvdSection id="52D">
          <hasDemarcatingBufferstop ref="West1"/>
          <hasDemarcatingTraindetector ref="J1"/>
        </tvdSection>
        <tvdSection id="73B">
          <hasDemarcatingTraindetector ref="J1"/>
          <hasDemarcatingTraindetector ref="J2"/>
          <hasDemarcatingTraindetector ref="L1"/>
        </tvdSection>
        <tvdSection id="69A">
          <hasDemarcatingTraindetector ref="J2"/>
          <hasDemarcatingTraindetector ref="J3"/>
          <hasDemarcatingTraindetector ref="L2"/>
        </tvdSection>
        <tvdSection id="74A">
          <hasDemarcatingTraindetector ref="J3"/>
          <hasDemarcatingTraindetector ref="J4"/>
        </tvdSection>
        <tvdSection id="74B">
          <hasDemarcatingTraindetector ref="J4"/>
          <hasDemarcatingTraindetector ref="J5"/>
        </tvdSection>
        <tvdSection id="66A">
          <hasDemarcatingTraindetector ref="J5"/>
          <hasDemarcatingTraindetector ref="J6"/>
        </tvdSection>
        <tvdSection id="66B">
          <hasDemarcatingTraindetector ref="J6"/>
          <hasDemarcatingTraindetector ref="J7"/>
        </tvdSection>
        <tvdSection id="66C">
          <hasDemarcatingTraindetector ref="J7"/>
          <hasDemarcatingTraindetector ref="J8"/>
        </tvdSection>
        <tvdSection id="70C">
          <hasDemarcatingBufferstop ref="West2"/>
          <hasDemarcatingTraindetector ref="K0"/>
        </tvdSection>
        <tvdSection id="70B">
          <hasDemarcatingTraindetector ref="K0"/>
          <hasDemarcatingTraindetector ref="K1"/>
        </tvdSection>
        <tvdSection id="73A">
          <hasDemarcatingTraindetector ref="K1"/>
          <hasDemarcatingTraindetector ref="K2"/>
          <hasDemarcatingTraindetector ref="L1"/>
        </tvdSection>
        <tvdSection id="69B">
          <hasDemarcatingTraindetector ref="K2"/>
          <hasDemarcatingTraindetector ref="K3"/>
          <hasDemarcatingTraindetector ref="L2"/>
        </tvdSection>
        <tvdSection id="70A">
          <hasDemarcatingTraindetector ref="K3"/>
          <hasDemarcatingTraindetector ref="K4"/>
        </tvdSection>
        <tvdSection id="62C">
          <hasDemarcatingTraindetector ref="K4"/>
          <hasDemarcatingTraindetector ref="K5"/>
        </tvdSection>
        <tvdSection id="62B">
          <hasDemarcatingTraindetector ref="K5"/>
          <hasDemarcatingTraindetector ref="K6"/>
        </tvdSection>
        <tvdSection id="62A">
          <hasDemarcatingTraindetector ref="K6"/>
          <hasDemarcatingTraindetector ref="K7"/>
        </tvdSection>
      </tvdSections>
      <switchesIL>
        <switchIL id="points73B.il" isKeyLocked="false">
          <refersTo ref="points73B"/>
        </switchIL>
        <switchIL id="points69A.il" isKeyLocked="false">
          <refersTo ref="points69A"/>
        </switchIL>
        <switchIL id="points73A.il" isKeyLocked="false">
          <refersTo ref="points73A"/>
        </switchIL>
        <switchIL id="points69B.il" isKeyLocked="false">
          <refersTo ref="points69B"/>
        </switchIL>
      </switchesIL>
      <signalsIL>
        <signalIL id="74.il" function="main" isVirtual="false">
          <refersTo ref="74"/>
        </signalIL>
        <signalIL id="68.il" function="main" isVirtual="false">
          <refersTo ref="68"/>
        </signalIL>
        <signalIL id="66.il" function="main" isVirtual="false">
          <refersTo ref="66"/>
        </signalIL>
        <signalIL id="60.il" function="main" isVirtual="false">
          <refersTo ref="60"/>
        </signalIL>
        <signalIL id="72.il" function="main" isVirtual="false">
          <refersTo ref="72"/>
        </signalIL>
        <signalIL id="70.il" function="main" isVirtual="false">
          <refersTo ref="70"/>
        </signalIL>
        <signalIL id="64.il" function="main" isVirtual="false">
          <refersTo ref="64"/>
        </signalIL>
        <signalIL id="62.il" function="main" isVirtual="false">
          <refersTo ref="62"/>
        </signalIL>
      </signalsIL>
    </assetsForIL>
  </interlocking>
</railML>
