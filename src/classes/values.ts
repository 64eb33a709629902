// The JDK's values, and those of Jetty's that are only values here. They are small, so they load together.
import type { ClassTable, NamedClass } from '../core/class-finder.js';
import { VIOLATIONS } from '../core/uri.js';
import * as collections from '../xml/values/collections.js';
import { Password, StringUtil, XmlConfiguration } from '../xml/values/jetty-statics.js';
import * as language from '../xml/values/language.js';
import { File, Files, Uri } from '../xml/values/locations.js';
import { TIME_UNITS } from '../xml/values/natives.js';
import { Resource, ResourceCollection, ResourceFactory } from '../xml/values/resources.js';
import { System } from '../xml/values/system.js';
import { Charset, Duration, Locale, TimeZone } from '../xml/values/time.js';
import { enumClass, valueClass } from '../xml/values/value-class.js';

function inPackage(prefix: string, classes: Record<string, NamedClass>): ClassTable {
  return Object.fromEntries(
    Object.entries(classes).map(([name, type]) => [prefix + name, () => Promise.resolve(type)]),
  );
}

const { ArrayList, HashMap, HashSet } = collections;

export const valueClasses: ClassTable = {
  ...inPackage('java.lang.', {
    String: language.JavaString,
    StringBuilder: language.StringBuilder,
    StringBuffer: language.StringBuilder,
    Boolean: language.JavaBoolean,
    Short: language.Short,
    Integer: language.Integer,
    Long: language.Long,
    Float: language.Float,
    Double: language.Double,
    Math: language.JavaMath,
    Class: language.JavaClass,
    System,
  }),
  ...inPackage('java.util.', {
    ArrayList,
    LinkedList: ArrayList,
    Vector: ArrayList,
    'concurrent.CopyOnWriteArrayList': ArrayList,
    HashSet,
    LinkedHashSet: HashSet,
    HashMap,
    LinkedHashMap: HashMap,
    Hashtable: HashMap,
    Properties: HashMap,
    'concurrent.ConcurrentHashMap': HashMap,
    List: collections.JavaList,
    Set: collections.JavaSet,
    Map: collections.JavaMap,
    Arrays: collections.Arrays,
    Collections: collections.Collections,
    EnumSet: collections.EnumSet,
    Locale,
    TimeZone,
    'concurrent.TimeUnit': enumClass('TimeUnit', TIME_UNITS),
  }),
  ...inPackage('java.', {
    'io.File': File,
    // Only `Properties.load` takes one of these two, and it needs no more than the name.
    'io.FileInputStream': valueClass('FileInputStream', (name: unknown) => new File(name)),
    'io.FileReader': valueClass('FileReader', (name: unknown) => new File(name)),
    'nio.file.Files': Files,
    'nio.file.Path': File,
    'nio.file.Paths': File,
    'nio.charset.Charset': Charset,
    'nio.charset.StandardCharsets': Charset,
    'net.URI': Uri,
    'net.URL': Uri,
    'net.InetAddress': valueClass('InetAddress', null, { getByName: String, getLoopbackAddress: () => '127.0.0.1' }),
    'time.Duration': Duration,
    'time.ZoneId': TimeZone,
  }),
  ...inPackage('', {
    DispatcherType: collections.DispatcherType,
    SessionTrackingMode: collections.SessionTrackingMode,
    'org.eclipse.jetty.util.resource.Resource': Resource,
    'org.mortbay.resource.Resource': Resource,
    PathResource: Resource,
    FileResource: Resource,
    ResourceCollection,
    ResourceFactory,
    PathResourceFactory: ResourceFactory,
    'UriCompliance.Violation': enumClass('Violation', Object.keys(VIOLATIONS)),
    Password,
    StringUtil,
    XmlConfiguration,
  }),
};
